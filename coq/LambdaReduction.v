(** Lambda terms obey the laws of [Halting.v], and one that stops has a cost. *)

From Coq Require Import List Arith.
From Warpler Require Export Lambda Halting.
Import ListNotations.

(** ** Substitution *)

Notation up s := (push (Var 0) (fun i => rename S (s i))).

Lemma rename_rename t : forall r r' r'', (forall i, r' (r i) = r'' i) -> rename r' (rename r t) = rename r'' t.
Proof. induction t; simpl; intros; auto; f_equal; auto. apply IHt. intros []; simpl; auto. Qed.

Lemma subst_rename t : forall r s s', (forall i, s (r i) = s' i) -> subst s (rename r t) = subst s' t.
Proof. induction t; simpl; intros; auto; f_equal; auto. apply IHt. intros []; simpl; congruence. Qed.

Lemma rename_subst t : forall r s s', (forall i, rename r (s i) = s' i) -> rename r (subst s t) = subst s' t.
Proof.
  induction t; simpl; intros r s s' E; auto; f_equal; auto. apply IHt. intros [|i]; simpl; auto.
  rewrite <- E. now rewrite 2 (rename_rename _ _ _ (fun j => S (r j))).
Qed.

Lemma subst_subst t : forall s s' s'', (forall i, subst s' (s i) = s'' i) -> subst s' (subst s t) = subst s'' t.
Proof.
  induction t; simpl; intros s s' s'' E; auto; f_equal; auto. apply IHt. intros [|i]; simpl; auto.
  rewrite <- E. erewrite subst_rename, rename_subst; reflexivity.
Qed.

Lemma subst_nothing t : forall s, (forall i, s i = Var i) -> subst s t = t.
Proof.
  induction t; simpl; intros s E; auto; f_equal; auto. apply IHt. intros []; simpl; now rewrite ?E.
Qed.

Lemma beta_under s b a : beta (subst (up s) b) a = subst (push a s) b.
Proof.
  apply subst_subst. intros [|i]; simpl; auto.
  rewrite (subst_rename _ _ _ Var); auto using subst_nothing.
Qed.

Lemma subst_beta s b a : subst s (beta b a) = beta (subst (up s) b) (subst s a).
Proof. rewrite beta_under. apply subst_subst. now intros []. Qed.

Lemma rename_beta r b a : rename r (beta b a) = beta (rename (push 0 (fun i => S (r i))) b) (rename r a).
Proof. unfold beta. erewrite subst_rename by reflexivity. apply rename_subst. now intros []. Qed.

(** ** Parallel reduction, which may also rename free variables *)

Inductive par : term -> term -> Prop :=
| par_var i : par (Var i) (Var i)
| par_free x y : par (Free x) (Free y)
| par_lam b b' : par b b' -> par (Lam b) (Lam b')
| par_app f f' a a' : par f f' -> par a a' -> par (f @ a) (f' @ a')
| par_beta b b' a a' : par b b' -> par a a' -> par (Lam b @ a) (beta b' a').
#[local] Hint Constructors par : core.

Lemma par_refl t : par t t.
Proof. induction t; auto. Qed.
#[local] Hint Resolve par_refl : core.

Lemma par_rename t t' : par t t' -> forall r, par (rename r t) (rename r t').
Proof. induction 1; intros; rewrite ?rename_beta; simpl; auto. Qed.

Lemma par_subst t t' : par t t' -> forall s s', (forall i, par (s i) (s' i)) -> par (subst s t) (subst s' t').
Proof.
  induction 1; intros s s' Each; rewrite ?subst_beta; simpl; auto;
    assert (forall i, par (up s i) (up s' i)) by (intros []; simpl; auto using par_rename); auto.
Qed.

Lemma par_both b b' a a' : par b b' -> par a a' -> par (beta b a) (beta b' a').
Proof. intros. apply par_subst; auto. intros []; simpl; auto. Qed.
#[local] Hint Resolve par_both : core.

(** ** The language *)

Definition free := Free "".

Definition lambda_part (d : turn) (t : term) : option term :=
  match d, t with
  | ToFunction, f @ _ => Some f
  | ToArgument, _ @ a => Some a
  | ToBody, Lam b => Some (beta b free)
  | _, _ => None
  end.

Fixpoint lambda_reduce (path : list turn) (t : term) : option term :=
  match path, t with
  | [], Lam b @ a => Some (beta b a)
  | ToFunction :: p, f @ a => option_map (fun f' => f' @ a) (lambda_reduce p f)
  | ToArgument :: p, f @ a => option_map (App f) (lambda_reduce p a)
  | ToBody :: p, Lam b => option_map Lam (lambda_reduce p b)
  | _, _ => None
  end.

Fixpoint lambda_same (t u : term) : bool :=
  match t, u with
  | Var i, Var j => Nat.eqb i j
  | Free x, Free y => String.eqb x y
  | Lam b, Lam c => lambda_same b c
  | f @ a, g @ b => lambda_same f g && lambda_same a b
  | _, _ => false
  end.

Definition lambda : language term := {|
  step := head_step; part := lambda_part; reduce := lambda_reduce; same := lambda_same; parallel := par
|}.

Definition is_lam t := match t with Lam _ => true | _ => false end.

Lemma head_step_app f a : is_lam f = false -> head_step (f @ a) = option_map (fun f' => f' @ a) (head_step f).
Proof. now destruct f. Qed.

Lemma head_step_function f g a : head_step f = Some g -> head_step (f @ a) = Some (g @ a).
Proof. intros E. rewrite head_step_app, E; [easy|now destruct f]. Qed.

Lemma app_stopped f a : head_step (f @ a) = None -> is_lam f = false /\ head_step f = None.
Proof.
  intros E. destruct (head_step f) eqn:F; [now rewrite (head_step_function _ _ _ F) in E|now destruct f].
Qed.

Lemma par_stopped t t' : par t t' -> head_step t = None -> head_step t' = None /\ is_lam t' = is_lam t.
Proof.
  induction 1; try easy. intros [NoLam [E Same]%IHpar1]%app_stopped.
  rewrite head_step_app, E; [easy|congruence].
Qed.

Lemma par_step t t' : par t t' -> forall u, head_step t = Some u ->
  par u t' \/ exists u', head_step t' = Some u' /\ par u u'.
Proof.
  induction 1 as [| | |f f' a a' F IH| ]; try easy; intros u E; [|injection E as <-; auto].
  destruct (is_lam f) eqn:IsLam.
  - destruct F; try easy. injection E as <-. right. simpl. eauto.
  - rewrite head_step_app in E by easy. destruct (head_step f) as [g|]; inversion E.
    destruct (IH g eq_refl) as [|(g' & ? & ?)]; eauto 6 using head_step_function.
Qed.

Lemma lambda_lawful : lawful lambda.
Proof.
  split; simpl.
  - eauto using par_step.
  - intros t t' Par E. split; [now apply (par_stopped t)|].
    destruct Par; try discriminate E; intros [] u' [= <-]; simpl; eauto.
  - intros [] f g [= ->] E. eauto using head_step_function.
  - induction p as [|[] p IH]; intros [| |b|f a] u E; try discriminate E; simpl in E.
    1: destruct f; inversion E; auto.
    all: destruct (lambda_reduce p _) eqn:R; inversion E; auto.
  - induction p as [|[] p IH]; intros [| |b|f a] u Spine E; try discriminate; simpl in E.
    + now destruct f.
    + destruct (lambda_reduce p f) eqn:R; inversion E. auto using head_step_function.
  - induction t; intros [] E; try discriminate E; simpl in E; try apply andb_prop in E as []; f_equal; auto.
    + now apply Nat.eqb_eq.
    + now apply String.eqb_eq.
Qed.

(** ** From small steps to costs *)

(** Under a binder [normal_step] keeps the index, where [lambda_part] puts a free variable. *)
Notation close := (subst (fun _ => free)).

Lemma close_step t : head_step (close t) = option_map close (head_step t).
Proof.
  induction t as [| | |f IH a _]; try easy. destruct (is_lam f) eqn:IsLam.
  - destruct f; try easy. simpl. now rewrite subst_beta.
  - change (close (f @ a)) with (close f @ close a).
    rewrite 2 head_step_app, IH; [now destruct (head_step f)|easy|now destruct f].
Qed.

Lemma close_part d t : lambda_part d (close t) =
  match d, t with ToBody, Lam b => Some (close b) | _, _ => option_map close (lambda_part d t) end.
Proof.
  destruct d, t; try easy. simpl. f_equal. apply subst_subst. now intros [].
Qed.

Lemma normal_step_app f a : is_lam f = false -> normal_step (f @ a) =
  match normal_step f with Some f' => Some (f' @ a) | None => option_map (App f) (normal_step a) end.
Proof. now destruct f. Qed.

Lemma head_step_is_normal t : forall u, head_step t = Some u -> normal_step t = Some u.
Proof.
  induction t as [| | |f IH a _]; try easy. destruct (is_lam f) eqn:IsLam; [now destruct f|].
  rewrite head_step_app, normal_step_app by easy. destruct (head_step f); [now rewrite (IH _ eq_refl)|easy].
Qed.

Lemma normal_step_par t : forall u, normal_step t = Some u -> par t u.
Proof.
  induction t as [| |b IH|f IHf a IHa]; try easy; intros u.
  - simpl. destruct (normal_step b); intros [= <-]; auto.
  - destruct (is_lam f) eqn:IsLam; [destruct f; try easy; intros [= <-]; auto|].
    rewrite normal_step_app by easy. destruct (normal_step f), (normal_step a); intros [= <-]; auto.
Qed.

Lemma closed_stopped t : head_step t = None -> step lambda (close t) = None.
Proof. simpl. rewrite close_step. now intros ->. Qed.

Lemma normal_step_ends t :
  (forall u, normal_step t = Some u -> ends lambda Normal (close u)) -> ends lambda Normal (close t).
Proof.
  induction t as [t IH] using (well_founded_ind (well_founded_ltof _
    (fix size t := match t with Lam b => S (size b) | f @ a => S (size f + size a) | _ => 0 end))).
  intros Next. destruct (head_step t) as [u|] eqn:E.
  { apply ends_by_step with (close u); auto using head_step_is_normal. simpl. now rewrite close_step, E. }
  assert (Parts : forall u d v, normal_step t = Some u -> lambda_part d (close u) = Some v -> ends lambda Normal v).
  { intros u d v N. apply (parts_end lambda); auto.
    now apply closed_stopped, (par_stopped t); auto using normal_step_par. }
  apply ends_by_parts; [now apply closed_stopped|]. intros d v. simpl part. rewrite close_part.
  destruct d, t as [| |b|f a]; intros [= <-]; try apply app_stopped in E as [NoLam _];
    try rewrite normal_step_app in Parts by easy.
  - apply IH; [red; auto with arith|]. intros f' N. rewrite N in Parts. now apply (Parts (f' @ a) ToFunction).
  - destruct (normal_step f) as [f'|]; [now apply (Parts (f' @ a) ToArgument)|].
    apply IH; [red; auto with arith|]. intros a' N. rewrite N in Parts. now apply (Parts (f @ a') ToArgument).
  - apply IH; [red; auto|]. intros b' N. apply (Parts (Lam b') ToBody); [simpl; now rewrite N|apply close_part].
Qed.

Definition step_to goal := match goal with Normal => normal_step | Head => head_step end.

Theorem stops_ends goal t : stops (step_to goal) t -> ends lambda goal (close t).
Proof.
  destruct goal; simpl; induction 1 as [t E|t u E _ IH].
  1,2: apply normal_step_ends; congruence.
  - now apply ends_at_head, closed_stopped.
  - apply ends_by_step with (close u); auto. simpl. now rewrite close_step, E.
Qed.

(** All free variables count as one and the same. *)
Fixpoint anonymous (t : term) : term :=
  match t with
  | Var i => Var i
  | Free _ => free
  | Lam b => Lam (anonymous b)
  | f @ a => anonymous f @ anonymous a
  end.

Definition prepared t := anonymous (close t).

Theorem never_ends_diverges goal t : ~ ends lambda goal (prepared t) -> diverges (step_to goal) t.
Proof.
  intros Never [n H]%stops_ends. apply Never. exists n.
  apply (parallel_halts _ lambda_lawful) with (close t); auto.
  unfold prepared. simpl. induction (close t) in |- *; simpl; unfold free; auto.
Qed.
