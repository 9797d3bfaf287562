(** The cost of halting, and why the moves of a claim never raise it, in either language. *)

From Coq Require Import List Bool Lia.
Import ListNotations.

Inductive target := Normal | Head.
Inductive turn := ToFunction | ToArgument | ToBody.
Inductive move := Reduce (path : list turn) | Focus (path : list turn).

Definition is_spine := forallb (fun d => match d with ToFunction => true | _ => false end).

(** [parallel] contracts any set of redexes at once. *)
Record language (term : Type) := {
  step : term -> option term;
  part : turn -> term -> option term;
  reduce : list turn -> term -> option term;
  same : term -> term -> bool;
  parallel : term -> term -> Prop;
}.
Arguments step {term}. Arguments part {term}. Arguments reduce {term}.
Arguments same {term}. Arguments parallel {term}.

Record lawful {term} (L : language term) : Prop := {
  parallel_step : forall t t' u, parallel L t t' -> step L t = Some u ->
    parallel L u t' \/ exists u', step L t' = Some u' /\ parallel L u u';
  parallel_stopped : forall t t', parallel L t t' -> step L t = None ->
    step L t' = None /\
    forall d u', part L d t' = Some u' -> exists u, part L d t = Some u /\ parallel L u u';
  function_step : forall t f g, part L ToFunction t = Some f -> step L f = Some g ->
    exists u, step L t = Some u /\ part L ToFunction u = Some g;
  reduce_parallel : forall p t u, reduce L p t = Some u -> parallel L t u;
  reduce_spine : forall p t u, is_spine p = true -> reduce L p t = Some u -> step L t = Some u;
  same_equal : forall t u, same L t u = true -> t = u;
}.

Section Language.
Context {term : Type} (L : language term).

(** [t] reaches [goal] with fewer than [cost] head steps and turns on any one branch. *)
Fixpoint halts (cost : nat) (goal : target) (t : term) : Prop :=
  match cost with
  | 0 => False
  | S n => match step L t with
           | Some u => halts n goal u
           | None => goal = Normal -> forall d u, part L d t = Some u -> halts n Normal u
           end
  end.

Definition ends goal t := exists cost, halts cost goal t.

Lemma halts_later n : forall m goal t, halts n goal t -> n <= m -> halts m goal t.
Proof.
  induction n; intros [|m] goal t H Hle; simpl in *; try tauto; try lia.
  destruct (step L t); intros; apply IHn; eauto; lia.
Qed.

Lemma halts_at_head n : forall goal t, halts n goal t -> halts n Head t.
Proof. induction n; simpl; intros; [tauto|]. destruct (step L t); [eauto|discriminate]. Qed.

Lemma ends_by_step goal t u : step L t = Some u -> ends goal u -> ends goal t.
Proof. intros E [n H]. exists (S n). simpl. now rewrite E. Qed.

Lemma ends_at_head t : step L t = None -> ends Head t.
Proof. intros E. exists 1. simpl. now rewrite E. Qed.

Lemma ends_by_parts t :
  step L t = None -> (forall d u, part L d t = Some u -> ends Normal u) -> ends Normal t.
Proof.
  intros E H.
  assert (Each : forall d, exists n, forall u, part L d t = Some u -> halts n Normal u).
  { intros d. destruct (part L d t) as [u|] eqn:P; [|now exists 0].
    destruct (H d u P) as [n Hn]. exists n. congruence. }
  destruct (Each ToFunction) as [f Hf], (Each ToArgument) as [a Ha], (Each ToBody) as [b Hb].
  exists (S (f + a + b)). simpl. rewrite E.
  intros _ [] u P; (eapply halts_later; [eauto|lia]).
Qed.

Lemma parts_end t d u : step L t = None -> ends Normal t -> part L d t = Some u -> ends Normal u.
Proof. intros E [[|n] H] P; simpl in H; [tauto|]. rewrite E in H. exists n. eauto. Qed.

(** ** Tables *)

Section Endless.
Context (goal : target) (endless : term -> Prop).

Inductive doomed (t : term) : Prop :=
| doomed_itself : endless t -> doomed t
| doomed_inside d u : step L t = None -> goal = Normal -> part L d t = Some u -> doomed u -> doomed t.

Definition has_doomed_part t := goal = Normal /\ exists d u, part L d t = Some u /\ doomed u.

Lemma doomed_by_part t : step L t = None -> has_doomed_part t -> doomed t.
Proof. intros E (G & d & u & P & D). eapply doomed_inside; eauto. Qed.

Lemma endless_never_ends :
  (forall t, endless t -> match step L t with Some u => endless u | None => has_doomed_part t end) ->
  forall t, endless t -> ~ ends goal t.
Proof.
  intros Closed t D%doomed_itself [n H]. revert t D H.
  induction n; simpl; [tauto|]. intros t [D%Closed|d u E G P D] H.
  - destruct (step L t); [eauto using doomed_itself|].
    destruct D as (G & d & u & P & D). apply (IHn u D). rewrite G. eauto.
  - rewrite E in H. apply (IHn u D). rewrite G. eauto.
Qed.
End Endless.

(** ** Moves *)

Record state := State { aim : target; current : term; progressed : bool }.

Definition focus (d : turn) (s : state) : option state :=
  match part L d (current s), d, aim s with
  | Some u, ToFunction, Head => Some (State Head u (progressed s))
  | Some u, ToFunction, Normal =>
      Some (State (if step L (current s) then Head else Normal) u (progressed s))
  | Some u, _, Normal => if step L (current s) then None else Some (State Normal u true)
  | _, _, _ => None
  end.

Fixpoint each {A} (make : A -> state -> option state) (items : list A) (s : state) : option state :=
  match items with
  | [] => Some s
  | item :: rest => match make item s with Some next => each make rest next | None => None end
  end.

Definition make (m : move) (s : state) : option state :=
  match m with
  | Reduce p => option_map (fun u => State (aim s) u (progressed s || is_spine p)) (reduce L p (current s))
  | Focus p => each focus p s
  end.

Definition replay moves goal t := each make moves (State goal t false).

Definition serves (table claim : target) := match table, claim with Normal, Head => false | _, _ => true end.

(** The moves of [lead] come before the last mark, and those of [loop] after it. *)
Definition repeats (lead loop : list move) goal t : bool :=
  match replay lead goal t with
  | Some mark =>
      match replay loop (aim mark) (current mark) with
      | Some last => progressed last && serves (aim mark) (aim last) && same L (current mark) (current last)
      | None => false
      end
  | None => false
  end.

Definition leads_to (table : target) (is_endless : term -> bool) (moves : list move) goal t : bool :=
  match replay moves goal t with
  | Some last => serves table (aim last) && is_endless (current last)
  | None => false
  end.

Hypothesis laws : lawful L.

Lemma parallel_halts n : forall goal t t', parallel L t t' -> halts n goal t -> halts n goal t'.
Proof.
  induction n; [tauto|]. intros goal t t' Par H. simpl in H.
  destruct (step L t) as [u|] eqn:E.
  - destruct (parallel_step L laws _ _ _ Par E) as [Done|(u' & E' & Par')].
    + apply halts_later with n; eauto.
    + simpl. rewrite E'. eauto.
  - destruct (parallel_stopped L laws _ _ Par E) as [E' Parts]. simpl. rewrite E'.
    intros G d u' (u & P & Par')%Parts. eauto.
Qed.

Lemma function_halts n : forall goal t f, part L ToFunction t = Some f -> halts n goal t -> halts n Head f.
Proof.
  induction n; simpl; [tauto|]. intros goal t f P H.
  destruct (step L f) as [g|] eqn:E; [|discriminate].
  destruct (function_step L laws _ _ _ P E) as (u & E' & P'). rewrite E' in H. eauto.
Qed.

(** Progress takes one off the cost. *)
Definition within (n : nat) (s : state) := halts (if progressed s then n else S n) (aim s) (current s).

Lemma within_opens n s : within n s ->
  match step L (current s) with
  | Some u => halts n (aim s) u
  | None => aim s = Normal -> forall d u, part L d (current s) = Some u -> halts n Normal u
  end.
Proof. intros H. apply (halts_later _ (S n) _ _ H). destruct (progressed s); lia. Qed.

Lemma focus_within n d s s' : focus d s = Some s' -> within n s -> within n s'.
Proof.
  unfold focus. intros F H. pose proof (within_opens _ _ H) as Open.
  destruct (part L d (current s)) as [u|] eqn:P; [|discriminate].
  destruct d, (aim s) eqn:G, (step L (current s)); inversion F; subst; unfold within;
    cbn [aim current progressed]; eauto using function_halts.
  apply halts_later with n; [eauto|destruct (progressed s); lia].
Qed.

Lemma each_within {A} n (make : A -> _) :
  (forall item s s', make item s = Some s' -> within n s -> within n s') ->
  forall items s s', each make items s = Some s' -> within n s -> within n s'.
Proof.
  intros One. induction items as [|item]; simpl; intros s s' E H; [congruence|].
  destruct (make item s) eqn:M; [eauto|discriminate].
Qed.

Lemma make_within n m s s' : make m s = Some s' -> within n s -> within n s'.
Proof.
  destruct m as [p|p]; simpl; [|apply each_within, focus_within].
  destruct (reduce L p (current s)) as [u|] eqn:R; intros [= <-] H. unfold within; cbn [aim current progressed].
  destruct (is_spine p) eqn:Spine.
  - rewrite orb_true_r. apply within_opens in H. now rewrite (reduce_spine L laws _ _ _ Spine R) in H.
  - rewrite orb_false_r. eapply parallel_halts; eauto using reduce_parallel.
Qed.

Lemma replay_within n moves goal t s : replay moves goal t = Some s -> halts (S n) goal t -> within n s.
Proof. intros E H. exact (each_within n make (make_within n) _ _ _ E H). Qed.

Lemma replay_ends moves goal t s : replay moves goal t = Some s -> ends goal t -> ends (aim s) (current s).
Proof. intros E [[|n] H]; [destruct H|]. eexists. exact (replay_within _ _ _ _ _ E H). Qed.

Lemma serves_halts n table claim t : serves table claim = true -> halts n claim t -> halts n table t.
Proof. destruct table, claim; try easy. intros _. apply halts_at_head. Qed.

Theorem repeats_sound lead loop goal t : repeats lead loop goal t = true -> ~ ends goal t.
Proof.
  unfold repeats. destruct (replay lead goal t) as [mark|] eqn:Lead; [|discriminate].
  destruct (replay loop _ _) as [last|] eqn:Loop; [|discriminate].
  intros [[Progress Serves]%andb_prop Same%(same_equal L laws)]%andb_prop [n H]%(replay_ends _ _ _ _ Lead).
  induction n; [exact H|]. apply IHn, (serves_halts _ _ _ _ Serves).
  apply (replay_within _ _ _ _ _ Loop) in H. unfold within in H. now rewrite Progress, <- Same in H.
Qed.

Theorem leads_to_sound table is_endless moves goal t :
  (forall u, is_endless u = true -> ~ ends table u) ->
  leads_to table is_endless moves goal t = true -> ~ ends goal t.
Proof.
  unfold leads_to. intros Endless. destruct (replay moves goal t) as [last|] eqn:E; [|discriminate].
  intros [Serves Last]%andb_prop [n H]%(replay_ends _ _ _ _ E).
  apply (Endless _ Last). exists n. eauto using serves_halts.
Qed.
End Language.
