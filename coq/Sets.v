(** The sets of a table, and the conditions on them that are the same in both languages. *)

From Coq Require Export List Bool PArith FMapPositive MSetPositive.
From Warpler Require Export Halting.
Export ListNotations.

(** Sets, forms and code have the numbers of the file, plus one. *)
Definition id := positive.
Definition any : id := 1%positive.

Record members := { forms : PositiveSet.t; may_be_stuck : bool }.

(** A set that is not listed is any. *)
Record sets := { goal : target; listed : PositiveMap.t members; endless_sets : PositiveSet.t }.

(** One number for a list of them. No proof depends on it: it only says where to look. *)
Definition key : list id -> positive :=
  let fix append p rest :=
    match p with xO q => xO (xO (append q rest)) | xI q => xO (xI (append q rest)) | xH => xI rest end in
  fold_right append xH.

Lemma all_members test set x :
  PositiveSet.for_all test set = true -> PositiveSet.mem x set = true -> test x = true.
Proof. intros All. apply PositiveSet.for_all_spec in All; [exact (All x)|now intros ? ? ->]. Qed.

Definition all_entries {A} (test : id -> A -> bool) (map : PositiveMap.t A) : bool :=
  PositiveMap.fold (fun k value so_far => so_far && test k value) map true.

Lemma all_entries_spec {A} test map k (value : A) :
  all_entries test map = true -> PositiveMap.find k map = Some value -> test k value = true.
Proof.
  unfold all_entries. rewrite PositiveMap.fold_1, <- fold_left_rev_right.
  intros All Found%PositiveMap.elements_correct%in_rev.
  revert All Found. unfold PositiveMap.key. generalize (@rev (positive * A) (PositiveMap.elements map)).
  induction l; simpl; intros All Found; [tauto|].
  apply andb_prop in All as []. destruct Found as [->|]; auto.
Qed.

Section Sets.
Context (T : sets).

Definition get (s : id) := match s with xH => None | _ => PositiveMap.find s (listed T) end.
Definition is_any s := if get s then false else true.
Definition is_stuck s := match get s with Some m => may_be_stuck m | None => false end.
Definition forms_of s := match get s with Some m => forms m | None => PositiveSet.empty end.
Definition has s form := PositiveSet.mem form (forms_of s).
Definition is_endless s := PositiveSet.mem s (endless_sets T).
Definition is_empty s := negb (is_any s) && negb (is_stuck s) && PositiveSet.is_empty (forms_of s).
Definition is_normal := match goal T with Normal => true | Head => false end.

Definition Within p q := is_any q = false ->
  is_any p = false /\ (is_stuck p = true -> is_stuck q = true) /\ forall k, has p k = true -> has q k = true.

Definition is_within p q := Pos.eqb p q || is_any q ||
  negb (is_any p) && implb (is_stuck p) (is_stuck q) && PositiveSet.subset (forms_of p) (forms_of q).

Lemma is_within_spec p q : is_within p q = true -> Within p q.
Proof.
  intros [[->%Pos.eqb_eq|]%orb_prop|[[Known%negb_true_iff Stuck]%andb_prop Forms]%andb_prop]%orb_prop Q;
    [tauto|congruence|].
  apply PositiveSet.subset_spec in Forms. repeat split; auto. intros E. now rewrite E in Stuck.
Qed.

Lemma within_trans p q r : Within p q -> Within q r -> Within p r.
Proof. unfold Within. firstorder. Qed.

(** A term of [p] applied to one of [q] is in [r], if each form of [p] [Gives] a term of [r]. *)
Definition Applies (Gives : id -> Prop) p q r :=
  is_any p = false /\
  (is_stuck p = true -> is_stuck r = true \/ goal T = Normal /\ is_endless q = true) /\
  forall k, has p k = true -> Gives k.

Definition applies (gives : id -> bool) p q r :=
  negb (is_any p) && implb (is_stuck p) (is_stuck r || is_normal && is_endless q) &&
  PositiveSet.for_all gives (forms_of p).

Lemma applies_spec gives (Gives : id -> Prop) p q r :
  (forall k, gives k = true -> Gives k) -> applies gives p q r = true -> Applies Gives p q r.
Proof.
  intros Spec [[Known%negb_true_iff Stuck]%andb_prop Forms]%andb_prop. repeat split; eauto using all_members.
  intros E. rewrite E in Stuck. apply orb_prop in Stuck as [|[N ?]%andb_prop]; auto.
  unfold is_normal in N. destruct (goal T); [auto|discriminate].
Qed.

Lemma applies_within (Gives Gives' : id -> Prop) p q r r' :
  Within r r' -> is_any r' = false -> (forall k, Gives k -> Gives' k) ->
  Applies Gives p q r -> Applies Gives' p q r'.
Proof. unfold Within, Applies. intuition. Qed.

Lemma empty_applies Gives p q : is_empty p = true -> Applies Gives p q p.
Proof.
  intros [[Known%negb_true_iff _]%andb_prop Empty%PositiveSet.is_empty_spec]%andb_prop.
  repeat split; auto. intros k K. destruct (Empty k K).
Qed.

(** [goes_on] says whether a form has a part that is in an endless set. *)
Definition endless_valid (goes_on : id -> bool) :=
  PositiveSet.for_all (fun s =>
    negb (is_any s) && negb (is_stuck s) && PositiveSet.for_all (fun k => is_normal && goes_on k) (forms_of s))
    (endless_sets T).

Lemma endless_spec goes_on s : endless_valid goes_on = true -> is_endless s = true ->
  is_any s = false /\ is_stuck s = false /\ forall k, has s k = true -> goal T = Normal /\ goes_on k = true.
Proof.
  intros Valid E.
  destruct (andb_prop _ _ (all_members _ _ _ Valid E)) as [[?%negb_true_iff ?%negb_true_iff]%andb_prop Forms].
  do 2 (split; [assumption|]). intros k [N ?]%(all_members _ _ _ Forms)%andb_prop.
  unfold is_normal in N. now destruct (goal T).
Qed.
End Sets.
