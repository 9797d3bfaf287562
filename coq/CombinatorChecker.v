(** The checker for combinators, and the two theorems that claims use. *)

From Warpler Require Export Data CombinatorTable.

(** The numerals name each leaf by its place in [alphabet]. *)
Definition read_table (alphabet : list term) (numerals : list numeral) : table :=
  let d := parse numerals in
  let as_leaf x := nth (as_nat x) alphabet (Var "") in
  let as_partial x :=
    match as_leaf (field 0 x) with Comb c => Some (c, rev' (as_list as_id (field 1 x))) | _ => None end in
  let all := as_map as_partial (field 1 d) in
  let at_key places qs := match PositiveMap.find (key qs) places with Some ks => ks | None => [] end in
  let add_form k '(_, qs) places := PositiveMap.add (key qs) (k :: at_key places qs) places in
  let places := PositiveMap.fold add_form all (PositiveMap.empty _) in
  let add_pair row x := PositiveMap.add (as_id (field 0 x)) (as_id (field 1 x)) row in
  {|
    table_sets := as_sets (field 0 d);
    partials := all;
    leaves := as_list (fun x => (as_leaf (field 0 x), as_id (field 1 x))) (field 2 d);
    applications := as_map (fun row => Some (fold_left add_pair (items row) (PositiveMap.empty _))) (field 3 d);
    guess := at_key places;
  |}.

Theorem repeat_proves goal numerals R t :
  (let d := parse numerals in repeats (combinators R) (as_moves (field 0 d)) (as_moves (field 1 d)) goal t) = true ->
  diverges (step_to R goal) t.
Proof. intros H. eapply never_ends_diverges, repeats_sound, H. apply combinators_lawful. Qed.

Theorem table_proves aim R T (is_valid : valid R T = true) numerals t :
  (let d := parse numerals in
   leads_to (combinators R) (goal T) (proves T (as_list as_path (field 1 d))) (as_moves (field 0 d)) aim t) = true ->
  diverges (step_to R aim) t.
Proof.
  intros H. eapply never_ends_diverges, leads_to_sound, H; [apply combinators_lawful|].
  now apply proves_never_ends.
Qed.

Arguments table_proves _ {R}.
