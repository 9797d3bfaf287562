(** The checker for lambda terms, and the two theorems that claims use. *)

From Warpler Require Export Data LambdaTable.

Definition as_node d : option node :=
  match d with
  | Number N0 => Some FreeVariable
  | Number _ => Some (Index (pred (as_nat d)))
  | Items [body] => Some (Abstract (as_id body))
  | Items _ => Some (Apply (as_id (field 0 d)) (as_id (field 1 d)))
  end.

Definition read_table (numerals : list numeral) : table :=
  let d := parse numerals in
  let indices := as_map (fun x => Some (as_list (fun i => pred (as_nat i)) x)) (field 2 d) in
  let free_in c := match PositiveMap.find c indices with Some all => all | None => [] end in
  let as_closure x := Some {|
    code := as_id (field 0 x);
    scope := combine (free_in (as_id (field 0 x))) (as_list as_id (field 1 x));
    result := as_id (field 2 x);
    passed := as_id (field 3 x);
  |} in
  let all := as_map as_closure (field 3 d) in
  let add k it := PositiveMap.add (key (code it :: map snd (scope it))) k in
  let places := PositiveMap.fold add all (PositiveMap.empty id) in
  {|
    table_sets := as_sets (field 0 d);
    nodes := as_map as_node (field 1 d);
    whole := Pos.of_nat (length (items (field 1 d)));
    closures := all;
    free_set := as_id (field 4 d);
    guess := fun c env => PositiveMap.find (key (c :: map env (free_in c))) places;
  |}.

Theorem repeat_proves goal numerals t :
  (let d := parse numerals in repeats lambda (as_moves (field 0 d)) (as_moves (field 1 d)) goal (prepared t)) = true ->
  diverges (step_to goal) t.
Proof. intros H. eapply never_ends_diverges, repeats_sound, H. exact lambda_lawful. Qed.

Theorem table_proves aim T (is_valid : valid T = true) numerals t :
  leads_to lambda (goal T) (proves T) (as_moves (field 0 (parse numerals))) aim (prepared t) = true ->
  diverges (step_to aim) t.
Proof.
  intros H. eapply never_ends_diverges, leads_to_sound, H; auto using lambda_lawful, proves_never_ends.
Qed.
