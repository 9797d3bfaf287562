(** What a theorem about a lambda term says. Read this file, and trust no other. *)

From Coq Require Export String.

(** Indices count binders from 0, so warpler's [\ \ 2 1] is [Lam (Lam (Var 1 @ Var 0))]. *)
Inductive term :=
| Var (index : nat)
| Free (name : string)
| Lam (body : term)
| App (function argument : term).

Infix "@" := App (at level 20, left associativity).

(** The sequence that has [first], and then [rest]. *)
Definition push {A} (first : A) (rest : nat -> A) (i : nat) : A :=
  match i with 0 => first | S j => rest j end.

(** [t], with [r i] for each loose index [i]. *)
Fixpoint rename (r : nat -> nat) (t : term) : term :=
  match t with
  | Var i => Var (r i)
  | Free x => Free x
  | Lam b => Lam (rename (push 0 (fun i => S (r i))) b)
  | f @ a => rename r f @ rename r a
  end.

(** [t], with the term [s i] for each loose index [i]. *)
Fixpoint subst (s : nat -> term) (t : term) : term :=
  match t with
  | Var i => s i
  | Free x => Free x
  | Lam b => Lam (subst (push (Var 0) (fun i => rename S (s i))) b)
  | f @ a => subst s f @ subst s a
  end.

Definition beta (body argument : term) : term := subst (push argument Var) body.

(** One step towards the weak head normal form, unless [t] is in it. *)
Fixpoint head_step (t : term) : option term :=
  match t with
  | Lam b @ a => Some (beta b a)
  | f @ a => option_map (fun f' => f' @ a) (head_step f)
  | _ => None
  end.

(** Contracts the leftmost outermost redex, if there is one. *)
Fixpoint normal_step (t : term) : option term :=
  match t with
  | Lam b @ a => Some (beta b a)
  | f @ a => match normal_step f with
             | Some f' => Some (f' @ a)
             | None => option_map (App f) (normal_step a)
             end
  | Lam b => option_map Lam (normal_step b)
  | _ => None
  end.

Inductive stops (step : term -> option term) (t : term) : Prop :=
| stops_now : step t = None -> stops step t
| stops_later u : step t = Some u -> stops step u -> stops step t.

Definition diverges step t := ~ stops step t.
