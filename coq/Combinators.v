(** What a theorem about a combinator term says. Read this file, and trust no other. *)

From Coq Require Export String List.
Export ListNotations.
Open Scope string_scope.
Open Scope list_scope.

Inductive term :=
| Var (name : string)
| Comb (name : string)
| App (function argument : term).

Infix "@" := App (at level 20, left associativity).

(** Each combinator's name, parameters and body. The first rule for a name is the one that counts. *)
Definition rules := list (string * (list string * term)).

(** The effects [0] and [1] only write. The others have no rule here, and so are never contracted. *)
Definition built_in : rules :=
  let x := Var "x" in let y := Var "y" in let z := Var "z" in
  [ ("S", (["x"; "y"; "z"], x @ z @ (y @ z)));
    ("K", (["x"; "y"], x));
    ("I", (["x"], x));
    ("B", (["x"; "y"; "z"], x @ (y @ z)));
    ("C", (["x"; "y"; "z"], x @ z @ y));
    ("W", (["x"; "y"], x @ y @ y));
    ("0", (["x"], x));
    ("1", (["x"], x)) ].

Fixpoint lookup {A} (name : string) (entries : list (string * A)) : option A :=
  match entries with
  | [] => None
  | (key, value) :: rest => if key =? name then Some value else lookup name rest
  end.

Fixpoint head (t : term) : term := match t with f @ _ => head f | _ => t end.

(** The last comes first. *)
Fixpoint arguments (t : term) : list term := match t with f @ a => a :: arguments f | _ => [] end.

Fixpoint fill (values : list (string * term)) (body : term) : term :=
  match body with
  | Var x => match lookup x values with Some value => value | None => body end
  | Comb _ => body
  | f @ a => fill values f @ fill values a
  end.

(** What [t] becomes, if it is a combinator with just as many arguments as its rule has parameters. *)
Definition contract (R : rules) (t : term) : option term :=
  match match head t with Comb c => lookup c R | _ => None end with
  | Some (parameters, body) =>
      if Nat.eqb (length parameters) (length (arguments t))
      then Some (fill (combine (rev parameters) (arguments t)) body)
      else None
  | None => None
  end.

(** One step towards the weak head normal form, unless [t] is in it. *)
Fixpoint head_step (R : rules) (t : term) : option term :=
  match contract R t, t with
  | Some u, _ => Some u
  | None, f @ a => option_map (fun f' => f' @ a) (head_step R f)
  | None, _ => None
  end.

(** Contracts the leftmost outermost redex, if there is one. *)
Fixpoint normal_step (R : rules) (t : term) : option term :=
  match contract R t, t with
  | Some u, _ => Some u
  | None, f @ a => match normal_step R f with
                   | Some f' => Some (f' @ a)
                   | None => option_map (App f) (normal_step R a)
                   end
  | None, _ => None
  end.

Inductive stops (step : term -> option term) (t : term) : Prop :=
| stops_now : step t = None -> stops step t
| stops_later u : step t = Some u -> stops step u -> stops step t.

Definition diverges step t := ~ stops step t.
