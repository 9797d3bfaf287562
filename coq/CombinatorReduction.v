(** Under any rules, combinator terms obey the laws of [Halting.v], and one that stops has a cost. *)

From Coq Require Import Arith Lia.
From Warpler Require Export Combinators Halting.

Definition combinator_part (d : turn) (t : term) : option term :=
  match d, t with ToFunction, f @ _ => Some f | ToArgument, _ @ a => Some a | _, _ => None end.

Fixpoint combinator_same (t u : term) : bool :=
  match t, u with
  | Var x, Var y | Comb x, Comb y => String.eqb x y
  | f @ a, g @ b => combinator_same f g && combinator_same a b
  | _, _ => false
  end.

Lemma combinator_same_equal t : forall u, combinator_same t u = true -> t = u.
Proof.
  induction t; intros [] E; try discriminate E; simpl in E; try apply andb_prop in E as []; f_equal; auto;
    now apply String.eqb_eq.
Qed.

Lemma related_length {A B} (P : A -> B -> Prop) xs ys : Forall2 P xs ys -> length xs = length ys.
Proof. induction 1; simpl; auto. Qed.

Lemma related_lookup {A B} (P : A -> B -> Prop) x xs ys : Forall2 P xs ys -> forall names,
  match lookup x (combine names xs), lookup x (combine names ys) with
  | Some a, Some b => P a b
  | None, None => True
  | _, _ => False
  end.
Proof. induction 1; intros [|name names]; simpl; auto. destruct (String.eqb name x); [auto|apply IHForall2]. Qed.

Section Rules.
Context (R : rules).

Definition rule_of t := match head t with Comb c => lookup c R | _ => None end.

Inductive par : term -> term -> Prop :=
| par_refl t : par t t
| par_app f f' a a' : par f f' -> par a a' -> par (f @ a) (f' @ a')
| par_redex t parameters body values :
    rule_of t = Some (parameters, body) -> length parameters = length (arguments t) ->
    Forall2 par (arguments t) values -> par t (fill (combine (rev parameters) values) body).
#[local] Hint Resolve par_refl par_app : core.

Fixpoint combinator_reduce (path : list turn) (t : term) : option term :=
  match path, t with
  | [], _ => contract R t
  | ToFunction :: p, f @ a => option_map (fun f' => f' @ a) (combinator_reduce p f)
  | ToArgument :: p, f @ a => option_map (App f) (combinator_reduce p a)
  | _, _ => None
  end.

Definition combinators : language term := {|
  step := head_step R; part := combinator_part; reduce := combinator_reduce; same := combinator_same;
  parallel := par
|}.

Lemma contract_some t u : contract R t = Some u <-> exists parameters body,
  rule_of t = Some (parameters, body) /\ length parameters = length (arguments t) /\
  u = fill (combine (rev parameters) (arguments t)) body.
Proof.
  unfold contract. fold (rule_of t). split.
  - destruct (rule_of t) as [[parameters body]|]; [|easy].
    destruct (Nat.eqb_spec (length parameters) (length (arguments t))); intros [= <-]; eauto.
  - intros (parameters & body & -> & -> & ->). now rewrite Nat.eqb_refl.
Qed.

Lemma head_step_unfold t : head_step R t =
  match contract R t, t with
  | Some u, _ => Some u
  | None, f @ a => option_map (fun f' => f' @ a) (head_step R f)
  | None, _ => None
  end.
Proof. now destruct t. Qed.

Lemma contract_step t u : contract R t = Some u -> head_step R t = Some u.
Proof. rewrite head_step_unfold. now intros ->. Qed.

Lemma step_saturated t : forall u, head_step R t = Some u ->
  exists parameters body, rule_of t = Some (parameters, body) /\ length parameters <= length (arguments t).
Proof.
  induction t as [| |f IH a _]; intros u; rewrite head_step_unfold; destruct (contract R _) eqn:C; try easy.
  1,2: apply contract_some in C as (parameters & body & ? & <- & _); eauto.
  destruct (head_step R f); [|easy]. destruct (IH _ eq_refl) as (parameters & body & ? & ?).
  exists parameters, body. simpl. auto.
Qed.

Lemma redex_function f a u : contract R (f @ a) = Some u -> head_step R f = None.
Proof.
  intros (parameters & body & Rule & Length & _)%contract_some. destruct (head_step R f) eqn:E; [|easy].
  apply step_saturated in E as (? & ? & Rule' & ?). change (rule_of (f @ a)) with (rule_of f) in Rule.
  rewrite Rule in Rule'. injection Rule' as <- <-. simpl in Length. lia.
Qed.

Lemma head_step_function f g a : head_step R f = Some g -> head_step R (f @ a) = Some (g @ a).
Proof.
  intros E. rewrite head_step_unfold, E. destruct (contract R (f @ a)) eqn:C; [|easy].
  apply redex_function in C. congruence.
Qed.

Lemma app_stopped f a : head_step R (f @ a) = None -> head_step R f = None.
Proof. intros E. destruct (head_step R f) eqn:F; [now rewrite (head_step_function _ _ _ F) in E|easy]. Qed.

Lemma par_all_refl ts : Forall2 par ts ts.
Proof. induction ts; auto. Qed.
#[local] Hint Resolve par_all_refl : core.

Lemma par_fill names values values' body :
  Forall2 par values values' -> par (fill (combine names values) body) (fill (combine names values') body).
Proof.
  intros All. induction body as [x| |]; simpl; auto. pose proof (related_lookup _ x _ _ All names).
  now destruct (lookup x (combine names values)), (lookup x (combine names values')).
Qed.

Lemma contract_par t u : contract R t = Some u -> par t u.
Proof. intros (parameters & body & ? & ? & ->)%contract_some. now apply par_redex. Qed.

Lemma redex_steps t parameters body :
  rule_of t = Some (parameters, body) -> length parameters = length (arguments t) ->
  head_step R t = Some (fill (combine (rev parameters) (arguments t)) body).
Proof. intros. apply contract_step, contract_some. eauto. Qed.

Lemma par_stopped t t' : par t t' -> head_step R t = None ->
  head_step R t' = None /\ head t' = head t /\ Forall2 par (arguments t) (arguments t').
Proof.
  induction 1 as [|f f' a a' F IH A _|t ? ? ? Rule Length]; intros E; auto.
  - destruct (IH (app_stopped _ _ E)) as (E' & Same & All). split; [|simpl; auto].
    rewrite head_step_unfold, E'. destruct (contract R (f' @ a')) eqn:C; [|easy].
    apply contract_some in C as (parameters & body & Rule & Length & _).
    rewrite (redex_steps _ parameters body) in E; [easy|unfold rule_of in *; simpl in *; now rewrite <- Same|].
    simpl in *. now rewrite (related_length _ _ _ All).
  - now rewrite (redex_steps _ _ _ Rule Length) in E.
Qed.

Lemma par_step t t' : par t t' -> forall u, head_step R t = Some u ->
  par u t' \/ exists u', head_step R t' = Some u' /\ par u u'.
Proof.
  induction 1 as [|f f' a a' F IH A _|t ? ? ? Rule Length]; intros u E; eauto.
  - rewrite head_step_unfold in E. destruct (contract R (f @ a)) eqn:C.
    + injection E as ->. destruct (par_stopped _ _ F (redex_function _ _ _ C)) as (_ & Same & All).
      apply contract_some in C as (parameters & body & Rule & Length & ->). right. eexists. split.
      * apply (redex_steps _ parameters body); [unfold rule_of in *; simpl in *; now rewrite Same|].
        simpl in *. now rewrite <- (related_length _ _ _ All).
      * apply par_fill. simpl. auto.
    + destruct (head_step R f) as [g|]; inversion E.
      destruct (IH g eq_refl) as [|(g' & ? & ?)]; eauto 6 using head_step_function.
  - rewrite (redex_steps _ _ _ Rule Length) in E. injection E as <-. auto using par_fill.
Qed.

Lemma combinators_lawful : lawful combinators.
Proof.
  split; simpl.
  - eauto using par_step.
  - intros t t' Par E. split; [now apply (par_stopped t)|]. destruct Par as [| |t ? ? ? Rule Length]; eauto.
    + intros [] u' [= <-]; simpl; eauto.
    + now rewrite (redex_steps _ _ _ Rule Length) in E.
  - intros [] f g [= ->] E. eauto using head_step_function.
  - induction p as [|[] p IH]; [apply contract_par|..]; intros [| |f a] u E; try discriminate E; simpl in E;
      destruct (combinator_reduce p _) eqn:Inner; inversion E; auto.
  - induction p as [|[] p IH]; try easy; [auto using contract_step|]. intros [| |f a] u Spine E; try easy.
    simpl in E. destruct (combinator_reduce p f) eqn:Inner; inversion E. auto using head_step_function.
  - apply combinator_same_equal.
Qed.

(** ** From small steps to costs *)

Lemma head_step_is_normal t : forall u, head_step R t = Some u -> normal_step R t = Some u.
Proof.
  induction t as [| |f IH a _]; simpl; auto. destruct (contract R (f @ a)); auto.
  destruct (head_step R f); [now rewrite (IH _ eq_refl)|easy].
Qed.

Lemma normal_step_par t : forall u, normal_step R t = Some u -> par t u.
Proof.
  induction t as [| |f IHf a IHa]; cbn [normal_step]; destruct (contract R _) eqn:C; try easy.
  1,2: intros u [= <-]; now apply contract_par.
  destruct (normal_step R f), (normal_step R a); intros u [= <-]; auto.
Qed.

Lemma normal_step_ends t :
  (forall u, normal_step R t = Some u -> ends combinators Normal u) -> ends combinators Normal t.
Proof.
  induction t as [x|c|f IHf a IHa]; intros Next; match goal with |- ends _ _ ?t => destruct (head_step R t) eqn:E end;
    try (eapply ends_by_step; now eauto using head_step_is_normal); apply ends_by_parts; auto.
  1,2: now intros [].
  assert (Parts : forall u d v,
    normal_step R (f @ a) = Some u -> combinator_part d u = Some v -> ends combinators Normal v).
  { intros u d v N. apply (parts_end combinators); auto. now apply (par_stopped (f @ a)); auto using normal_step_par. }
  simpl in E, Parts. destruct (contract R (f @ a)); [easy|]. intros [] v [= <-].
  - apply IHf. intros f' N. rewrite N in Parts. now apply (Parts (f' @ a) ToFunction).
  - destruct (normal_step R f) as [f'|]; [now apply (Parts (f' @ a) ToArgument)|].
    apply IHa. intros a' N. rewrite N in Parts. now apply (Parts (f @ a') ToArgument).
Qed.

Definition step_to goal := match goal with Normal => normal_step R | Head => head_step R end.

Theorem never_ends_diverges goal t : ~ ends combinators goal t -> diverges (step_to goal) t.
Proof.
  intros Never Stops. apply Never. clear Never. destruct goal; simpl in Stops; induction Stops.
  1,2: apply normal_step_ends; congruence.
  - now apply ends_at_head.
  - eapply ends_by_step; eauto.
Qed.
End Rules.
