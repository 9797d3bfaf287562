(** Tables for lambda terms, and why the term of a valid one never ends. *)

From Warpler Require Export LambdaReduction Sets.

Inductive node := Index (i : nat) | FreeVariable | Abstract (body : id) | Apply (function argument : id).

(** [scope] has a set for some indices. Any other is bound to [any]. *)
Record closure := { code : id; scope : list (nat * id); result : id; passed : id }.

Record table := {
  table_sets :> sets;
  nodes : PositiveMap.t node;
  whole : id;
  closures : PositiveMap.t closure;
  free_set : id;
  (** Where the closure of some code under bindings may be. It need not be right. *)
  guess : id -> (nat -> id) -> option id;
}.

Fixpoint bound (scope : list (nat * id)) (i : nat) : id :=
  match scope with [] => any | (j, s) :: rest => if Nat.eqb j i then s else bound rest i end.

Section Table.
Context (T : table).

Definition node_at c := PositiveMap.find c (nodes T).
Definition closure_at k := PositiveMap.find k (closures T).

Fixpoint spells (c : id) (t : term) : bool :=
  match t, node_at c with
  | Var i, Some (Index j) => Nat.eqb i j
  | Free _, Some FreeVariable => true
  | Lam b, Some (Abstract body) => spells body b
  | f @ a, Some (Apply function argument) => spells function f && spells argument a
  | _, _ => false
  end.

Definition set_of_closure (c : id) (env : nat -> id) : id :=
  match match guess T c env with Some k => closure_at k | None => None end with
  | Some found =>
      if Pos.eqb (code found) c && forallb (fun '(i, s) => Pos.eqb (env i) s) (scope found)
      then result found else any
  | None => any
  end.

Definition set_of (c : id) (env : nat -> id) : id :=
  match node_at c with
  | Some (Index i) => env i
  | Some FreeVariable => free_set T
  | _ => set_of_closure c env
  end.

Definition set_of_body (k q : id) : id :=
  match closure_at k with
  | Some form => match node_at (code form) with
                 | Some (Abstract body) => set_of body (push q (bound (scope form)))
                 | _ => any
                 end
  | None => any
  end.

Definition closure_valid (k : id) (it : closure) : bool :=
  let r := result it in
  is_any T r ||
  match node_at (code it) with
  | Some (Abstract _) => has T r k
  | Some (Apply f a) =>
      let q := passed it in
      is_within T (set_of a (bound (scope it))) q &&
      applies T (fun form => is_within T (set_of_body form q) r) (set_of f (bound (scope it))) q r
  | _ => false
  end.

Definition valid : bool :=
  (is_any T (free_set T) || is_stuck T (free_set T)) &&
  all_entries closure_valid (closures T) &&
  endless_valid T (fun k => is_endless T (set_of_body k (free_set T))).

Definition proves (t : term) : bool := spells (whole T) t && is_endless T (set_of (whole T) (fun _ => any)).

(** ** Soundness *)

Inductive is_form (member : term -> id -> Prop) (k : id) : term -> Prop :=
| form_instance form body b values :
    closure_at k = Some form -> node_at (code form) = Some (Abstract body) -> spells body b = true ->
    (forall i, member (values i) (bound (scope form) i)) -> is_form member k (Lam (subst (up values) b)).

Inductive member : term -> id -> Prop :=
| member_any t s : is_any T s = true -> member t s
| member_free x s : is_stuck T s = true -> member (Free x) s
| member_form t k s : has T s k = true -> is_form member k t -> member t s
| member_app f a p q s :
    member f p -> member a q -> Applies T (fun k => Within T (set_of_body k q) s) p q s -> member (f @ a) s.

Lemma member_within t p q : member t p -> Within T p q -> member t q.
Proof.
  intros M W. destruct (is_any T q) eqn:Q; [now apply member_any|].
  destruct (W Q) as (Known & Stuck & Forms). destruct M; [congruence|eauto using member..|].
  eapply member_app; eauto. eapply applies_within; eauto. simpl. eauto using within_trans.
Qed.

Hypothesis is_valid : valid = true.

Lemma free_member x : member (Free x) (free_set T).
Proof. destruct (andb_prop _ _ is_valid) as [[[]%orb_prop _]%andb_prop _]; eauto using member. Qed.

Lemma closure_member t c env values :
  (forall i, member (values i) (env i)) ->
  (forall k it, closure_at k = Some it -> code it = c -> closure_valid k it = true ->
     is_any T (result it) = false -> (forall i, member (values i) (bound (scope it) i)) -> member t (result it)) ->
  member t (set_of_closure c env).
Proof.
  intros Values Found. unfold set_of_closure.
  destruct (guess T c env) as [k|]; [|now apply member_any].
  destruct (closure_at k) as [it|] eqn:K; [|now apply member_any].
  destruct (_ && _) eqn:Fits; [|now apply member_any]. apply andb_prop in Fits as [C%Pos.eqb_eq Scope].
  destruct (is_any T (result it)) eqn:Known; [now apply member_any|]. apply (Found k); auto.
  - destruct (andb_prop _ _ is_valid) as [[_ All]%andb_prop _]. eapply all_entries_spec; eauto.
  - intros i. induction (scope it) as [|[j s]]; simpl in *; [now apply member_any|].
    apply andb_prop in Scope as [<-%Pos.eqb_eq Rest]. destruct (PeanoNat.Nat.eqb_spec j i) as [->|]; auto.
Qed.

Lemma set_of_member t : forall c env values, spells c t = true ->
  (forall i, member (values i) (env i)) -> member (subst values t) (set_of c env).
Proof.
  induction t as [i|x|b _|f IHf a IHa]; simpl; unfold set_of; intros c env values Spells Values;
    destruct (node_at c) as [[]|] eqn:Node; try discriminate.
  - now apply PeanoNat.Nat.eqb_eq in Spells as <-.
  - apply free_member.
  - apply (closure_member _ _ _ _ Values). unfold closure_valid. intros k it K <- Valid Known Scope.
    rewrite Known, Node in Valid. eauto using member_form, form_instance.
  - apply (closure_member _ _ _ _ Values). unfold closure_valid. intros k it K <- Valid Known Scope.
    rewrite Known, Node in Valid. apply andb_prop in Valid as [Passed%is_within_spec Call], Spells as [].
    apply member_app with (set_of function (bound (scope it))) (passed it); eauto using member_within.
    revert Call. apply applies_spec. auto using is_within_spec.
Qed.

Lemma body_member k b a q : is_form member k (Lam b) -> member a q -> member (beta b a) (set_of_body k q).
Proof.
  inversion 1 as [form body b' values K Node Spells Values]. intros A. unfold set_of_body.
  rewrite K, Node, beta_under. apply set_of_member; auto. intros []; simpl; auto.
Qed.

Lemma step_member t s : member t s -> forall u, head_step t = Some u -> member u s.
Proof.
  induction 1 as [| |t k s _ []|f a p q s F IH A _ Call]; try easy; [auto using member_any|]. intros u.
  destruct (is_lam f) eqn:IsLam.
  - destruct Call as (Known & _ & Forms), F as [| |f k p K Form|]; try easy; [congruence|].
    destruct f; try easy. intros [= <-]. eauto using member_within, body_member.
  - rewrite head_step_app by easy. destruct (head_step f); intros [= <-]. eauto using member_app.
Qed.

Definition endless t := exists s, member t s /\ is_endless T s = true.

Lemma stuck_member t s : member t s -> is_any T s = false -> head_step t = None -> is_lam t = false ->
  is_stuck T s = true \/ has_doomed_part lambda (goal T) endless t.
Proof.
  induction 1 as [| |t k s _ []|f a p q s F IH A _ (Known & Stuck & _)]; try easy; [congruence|auto|].
  intros _ [NoLam E]%app_stopped _. destruct IH as [[|[]]%Stuck|Part]; auto; right.
  - split; auto. exists ToArgument, a. split; [easy|]. apply doomed_itself. now exists q.
  - split; [apply Part|]. exists ToFunction, f. auto using doomed_by_part.
Qed.

Theorem proves_never_ends t : proves t = true -> ~ ends lambda (goal T) t.
Proof.
  intros [Spells Endless]%andb_prop. apply endless_never_ends with endless.
  - clear t Spells Endless. intros t (s & M & E). simpl.
    destruct (head_step t) eqn:Step; [exists s; eauto using step_member|].
    destruct (endless_spec _ _ _ (proj2 (andb_prop _ _ is_valid)) E) as (Known & Unstuck & Forms).
    destruct (is_lam t) eqn:IsLam; [|destruct (stuck_member t s); auto; congruence].
    destruct t as [| |b|]; try easy. inversion M as [| |? k ? K Form|]; [congruence|].
    destruct (Forms k K).
    split; auto. exists ToBody, (beta b free). split; [easy|]. apply doomed_itself.
    eexists. split; [apply (body_member k); [easy|apply free_member]|easy].
  - eexists. split; [|exact Endless]. rewrite <- (subst_nothing t Var) by easy.
    apply set_of_member; auto using member_any.
Qed.
End Table.
