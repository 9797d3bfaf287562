(** Tables for combinators, and why a term that a valid one puts in an endless set never ends. *)

From Warpler Require Export Sets CombinatorReduction.

Record table := {
  table_sets :> sets;
  (** Each combinator with the sets of its arguments, the last first. *)
  partials : PositiveMap.t (string * list id);
  leaves : list (term * id);
  applications : PositiveMap.t (PositiveMap.t id);
  (** The forms that may have these arguments. It need not be right. *)
  guess : list id -> list id;
}.

Fixpoint same_ids (ps qs : list id) : bool :=
  match ps, qs with
  | [], [] => true
  | p :: ps', q :: qs' => Pos.eqb p q && same_ids ps' qs'
  | _, _ => false
  end.

Lemma same_ids_equal ps : forall qs, same_ids ps qs = true -> ps = qs.
Proof. induction ps; intros []; try easy. intros [->%Pos.eqb_eq ?]%andb_prop. f_equal. auto. Qed.

Section Table.
Context (R : rules) (T : table).

Definition form_at k := PositiveMap.find k (partials T).

Definition set_of_leaf (t : term) : id :=
  match find (fun entry => combinator_same (fst entry) t) (leaves T) with Some (_, s) => s | None => any end.

Definition set_of_pair (p q : id) : id :=
  match match PositiveMap.find p (applications T) with Some row => PositiveMap.find q row | None => None end with
  | Some r => r
  | None => if is_empty T p then p else any
  end.

Fixpoint set_of_body (env : list (string * id)) (t : term) : id :=
  match t with
  | Var x => match lookup x env with Some s => s | None => set_of_leaf t end
  | Comb _ => set_of_leaf t
  | f @ a => set_of_pair (set_of_body env f) (set_of_body env a)
  end.

Definition below (d : turn) : list (list turn) -> list (list turn) :=
  flat_map (fun path =>
    match d, path with ToFunction, ToFunction :: p | ToArgument, ToArgument :: p => [p] | _, _ => [] end).

Fixpoint set_of (ignored : list (list turn)) (t : term) : id :=
  if existsb (fun path => match path with [] => true | _ => false end) ignored then any else
  match t with
  | f @ a => set_of_pair (set_of (below ToFunction ignored) f) (set_of (below ToArgument ignored) a)
  | _ => set_of_leaf t
  end.

Definition is_form (c : string) (qs : list id) (k : id) : bool :=
  match form_at k with Some (c', qs') => String.eqb c' c && same_ids qs' qs | None => false end.

(** Whether [c], with arguments from [qs], is in [s]. *)
Definition gives (c : string) (qs : list id) (s : id) : bool :=
  match lookup c R with
  | Some (parameters, body) =>
      if Nat.eqb (length parameters) (length qs)
      then is_within T (set_of_body (combine (rev parameters) qs) body) s
      else existsb (fun k => has T s k && is_form c qs k) (guess T qs)
  | None => false
  end.

Definition leaf_valid '((t, s) : term * id) : bool :=
  is_any T s || match t with Var _ => is_stuck T s | Comb c => gives c [] s | _ => false end.

Definition pair_valid (p q r : id) : bool :=
  is_any T r ||
  applies T (fun k => match form_at k with Some (c, qs) => gives c (q :: qs) r | None => false end) p q r.

Definition valid : bool :=
  forallb leaf_valid (leaves T) &&
  all_entries (fun p => all_entries (pair_valid p)) (applications T) &&
  endless_valid T (fun k => match form_at k with Some (_, qs) => existsb (is_endless T) qs | None => false end).

Definition proves ignored t : bool := is_endless T (set_of ignored t).

(** ** Soundness *)

Definition Gives c qs s := exists parameters body, lookup c R = Some (parameters, body) /\
  if Nat.eqb (length parameters) (length qs)
  then Within T (set_of_body (combine (rev parameters) qs) body) s
  else exists k, has T s k = true /\ form_at k = Some (c, qs).

Lemma gives_spec c qs s : gives c qs s = true -> Gives c qs s.
Proof.
  unfold gives. destruct (lookup c R) as [[parameters body]|] eqn:Rule; [|easy].
  intros H. exists parameters, body. split; auto. destruct (Nat.eqb _ _); [now apply is_within_spec|].
  apply existsb_exists in H as (k & _ & [K Form]%andb_prop). exists k. split; auto.
  unfold is_form in Form. destruct (form_at k) as [[]|]; [|easy].
  now apply andb_prop in Form as [->%String.eqb_eq ->%same_ids_equal].
Qed.

Lemma gives_within c qs p q : Within T p q -> is_any T q = false -> Gives c qs p -> Gives c qs q.
Proof.
  intros W Q (parameters & body & Rule & H). exists parameters, body. split; auto.
  destruct (Nat.eqb _ _); [eauto using within_trans|]. destruct H as (k & ? & ?), (W Q) as (_ & _ & ?). eauto.
Qed.

Inductive member : term -> id -> Prop :=
| member_any t s : is_any T s = true -> member t s
| member_var x s : is_stuck T s = true -> member (Var x) s
| member_comb c s : Gives c [] s -> member (Comb c) s
| member_app f a p q s : member f p -> member a q ->
    Applies T (fun k => forall c qs, form_at k = Some (c, qs) -> Gives c (q :: qs) s) p q s -> member (f @ a) s.

Lemma member_within t p q : member t p -> Within T p q -> member t q.
Proof.
  intros M W. destruct (is_any T q) eqn:Q; [now apply member_any|].
  destruct (W Q) as (Known & Stuck & _). destruct M; [congruence|eauto using member, gives_within..|].
  eapply member_app; eauto. eapply applies_within; eauto. simpl. eauto using gives_within.
Qed.

Hypothesis is_valid : valid = true.

Lemma leaf_member t : member t (set_of_leaf t).
Proof.
  unfold set_of_leaf. destruct (find _ _) as [[leaf s]|] eqn:Found; [|now apply member_any].
  apply find_some in Found as [Listed <-%combinator_same_equal].
  destruct (andb_prop _ _ is_valid) as [[All _]%andb_prop _]. rewrite forallb_forall in All.
  apply All, orb_prop in Listed as [|]; [|destruct leaf; try easy]; simpl; eauto using member, gives_spec.
Qed.

Lemma pair_member f a p q : member f p -> member a q -> member (f @ a) (set_of_pair p q).
Proof.
  intros F A. unfold set_of_pair.
  assert (Unlisted : member (f @ a) (if is_empty T p then p else any)).
  { destruct (is_empty T p) eqn:E; [eauto using member_app, empty_applies|now apply member_any]. }
  destruct (PositiveMap.find p _) as [row|] eqn:Row; [|easy].
  destruct (PositiveMap.find q row) as [r|] eqn:Entry; [|easy].
  destruct (andb_prop _ _ is_valid) as [[_ All]%andb_prop _].
  destruct (orb_prop _ _ (all_entries_spec _ _ _ _ (all_entries_spec _ _ _ _ All Row) Entry)) as [|Call].
  - now apply member_any.
  - apply (member_app _ _ _ _ _ F A). revert Call. apply applies_spec.
    intros k H c qs K. rewrite K in H. now apply gives_spec.
Qed.

Lemma set_of_member t : forall ignored, member t (set_of ignored t).
Proof.
  induction t; simpl; intros; destruct (existsb _ _); auto using leaf_member, pair_member, member_any.
Qed.

Lemma body_member names values qs body : Forall2 member values qs ->
  member (fill (combine names values) body) (set_of_body (combine names qs) body).
Proof.
  intros All. induction body as [x| |]; simpl; auto using leaf_member, pair_member.
  pose proof (related_lookup _ x _ _ All names).
  destruct (lookup x (combine names values)), (lookup x (combine names qs)); try easy. apply leaf_member.
Qed.

Lemma stopped_form t c qs s : head_step R t = None -> head t = Comb c -> Forall2 member (arguments t) qs ->
  Gives c qs s -> exists k, has T s k = true /\ form_at k = Some (c, qs).
Proof.
  intros E Head All%related_length (parameters & body & Rule & H).
  destruct (PeanoNat.Nat.eqb_spec (length parameters) (length qs)); [|easy].
  rewrite (redex_steps R t parameters body) in E; [easy|unfold rule_of; now rewrite Head|congruence].
Qed.

Definition endless t := exists s, member t s /\ is_endless T s = true.
Notation has_doomed_part := (has_doomed_part (combinators R) (goal T) endless).

Lemma doomed_argument f a q : goal T = Normal -> member a q -> is_endless T q = true -> has_doomed_part (f @ a).
Proof. split; auto. exists ToArgument, a. split; [easy|]. apply doomed_itself. now exists q. Qed.

Lemma doomed_function f a : head_step R f = None -> has_doomed_part f -> has_doomed_part (f @ a).
Proof. intros E Part. split; [apply Part|]. exists ToFunction, f. auto using doomed_by_part. Qed.

(** What is known of a term that has no redex on its spine, unless it is one itself. *)
Lemma spine_member t s : member t s -> is_any T s = false -> (forall f a, t = f @ a -> head_step R f = None) ->
  match head t with
  | Comb c => exists qs, Forall2 member (arguments t) qs /\ Gives c qs s
  | _ => is_stuck T s = true \/ has_doomed_part t
  end.
Proof.
  induction 1 as [| | |f a p q s F IH A _ (Known & Stuck & Forms)]; simpl; eauto; [congruence|].
  intros _ E. specialize (E f a eq_refl).
  specialize (IH Known ltac:(intros ? ? ->; eauto using app_stopped)).
  destruct (head f) as [|c|] eqn:Head.
  1,3: destruct IH as [[|[]]%Stuck|]; eauto using doomed_argument, doomed_function.
  destruct IH as (qs & All & G), (stopped_form _ _ _ _ E Head All G) as (k & ? & ?). eauto.
Qed.

Lemma contract_member t s u : member t s -> contract R t = Some u -> member u s.
Proof.
  intros M C. destruct (is_any T s) eqn:Known; [now apply member_any|].
  pose proof (spine_member t s M Known ltac:(intros ? ? ->; eauto using redex_function)) as Spine.
  apply contract_some in C as (parameters & body & Rule & Length & ->). unfold rule_of in Rule.
  destruct (head t); try easy. destruct Spine as (qs & All & ? & ? & Rule' & H).
  rewrite Rule in Rule'. injection Rule' as <- <-.
  rewrite Length, (related_length _ _ _ All), PeanoNat.Nat.eqb_refl in H. eauto using member_within, body_member.
Qed.

Lemma step_member t : forall s u, member t s -> head_step R t = Some u -> member u s.
Proof.
  induction t as [| |f IH a _]; intros s u M; rewrite head_step_unfold; destruct (contract R _) eqn:C; try easy.
  1,2: intros [= <-]; eauto using contract_member.
  destruct (head_step R f); intros [= <-]. inversion M; subst; eauto using member.
Qed.

Lemma doomed_arguments t : forall qs, goal T = Normal -> head_step R t = None ->
  Forall2 member (arguments t) qs -> existsb (is_endless T) qs = true -> has_doomed_part t.
Proof.
  induction t as [| |f IH a _]; intros qs G E; inversion 1; try easy. apply app_stopped in E.
  intros []%orb_prop; eauto using doomed_argument, doomed_function.
Qed.

Theorem proves_never_ends ignored t : proves ignored t = true -> ~ ends (combinators R) (goal T) t.
Proof.
  intros Endless. apply endless_never_ends with endless; [|eexists; eauto using set_of_member].
  clear t Endless. intros t (s & M & E). simpl step.
  destruct (head_step R t) eqn:Step; [exists s; eauto using step_member|].
  destruct (endless_spec _ _ _ (proj2 (andb_prop _ _ is_valid)) E) as (Known & Unstuck & Forms).
  pose proof (spine_member t s M Known ltac:(intros ? ? ->; eauto using app_stopped)) as Spine.
  destruct (head t) as [|c|] eqn:Head.
  1,3: destruct Spine; [congruence|easy].
  destruct Spine as (qs & All & G), (stopped_form _ _ _ _ Step Head All G) as (k & [? On]%Forms & K).
  rewrite K in On. eauto using doomed_arguments.
Qed.
End Table.
