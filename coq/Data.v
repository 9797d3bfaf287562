(** Reads moves and tables from hexadecimal numerals, which Coq takes in far faster than lists.

    Nothing here is trusted: whatever it gives is checked. *)

From Coq Require Import NArith Hexadecimal.
From Warpler Require Export Sets.

(** In a numeral, decimal digits and then [a] are a number. [b] opens a list, and [c] closes it.
    [d], [e] and [f] are short for the numbers 0, 1 and 2. *)
Inductive numeral := Numeral (digits : Number.uint).
Definition digits_of (n : numeral) := let (digits) := n in digits.
Declare Scope numeral_scope.
Delimit Scope numeral_scope with numeral.
Number Notation numeral Numeral digits_of : numeral_scope.

Inductive data := Number (n : N) | Items (items : list data).

(** The number so far, the innermost open list backwards, and the lists around it. *)
Fixpoint scan (digits : uint) (n : N) (open : list data) (outer : list (list data)) :=
  let digit d rest := scan rest (d + 10 * n)%N open outer in
  let item x rest := scan rest 0%N (Number x :: open) outer in
  match digits with
  | Nil => (n, open, outer)
  | D0 r => digit 0%N r | D1 r => digit 1%N r | D2 r => digit 2%N r | D3 r => digit 3%N r
  | D4 r => digit 4%N r | D5 r => digit 5%N r | D6 r => digit 6%N r | D7 r => digit 7%N r
  | D8 r => digit 8%N r | D9 r => digit 9%N r
  | Da r => item n r | Dd r => item 0%N r | De r => item 1%N r | Df r => item 2%N r
  | Db r => scan r 0%N [] (open :: outer)
  | Dc r => scan r 0%N (Items (rev' open) :: hd [] outer) (tl outer)
  end.

(** The list that the numerals spell together. *)
Definition parse (numerals : list numeral) : data :=
  let more '(n, open, outer) numeral :=
    match digits_of numeral with
    | Number.UIntHexadecimal digits => scan digits n open outer
    | Number.UIntDecimal _ => (n, open, outer)
    end in
  let '(_, open, _) := fold_left more numerals (0%N, [], []) in Items (rev' open).

Definition items d := match d with Items all => all | Number _ => [] end.
Definition field (place : nat) d := nth place (items d) (Items []).
Definition number d := match d with Number n => n | Items _ => 0%N end.
Definition as_id d : id := N.succ_pos (number d).
Definition as_nat d := N.to_nat (number d).
Definition as_list {A} (read : data -> A) d := rev' (fold_left (fun all x => read x :: all) (items d) []).
Definition as_id_set d := fold_left (fun set x => PositiveSet.add (as_id x) set) (items d) PositiveSet.empty.

(** The items by their places. Those for which [read] gives nothing are left out. *)
Definition as_map {A} (read : data -> option A) d : PositiveMap.t A :=
  let add '(k, map) x :=
    (Pos.succ k, match read x with Some value => PositiveMap.add k value map | None => map end) in
  snd (fold_left add (items d) (1%positive, PositiveMap.empty A)).

Definition as_path :=
  as_list (fun d => match as_nat d with 0 => ToFunction | 1 => ToArgument | _ => ToBody end).

Definition as_moves :=
  as_list (fun d => match as_nat (field 0 d) with 0 => Reduce | _ => Focus end (as_path (field 1 d))).

Definition as_members d :=
  match d with
  | Number _ => None
  | Items _ => Some {| may_be_stuck := N.eqb (number (field 0 d)) 1; forms := as_id_set (field 1 d) |}
  end.

Definition as_sets d := {|
  goal := match as_nat (field 0 d) with 0 => Normal | _ => Head end;
  listed := as_map as_members (field 1 d);
  endless_sets := as_id_set (field 2 d);
|}.

(** Applies a theorem of soundness, whose last premise is that a checker gives [true]. *)
Ltac by_computing theorem := apply theorem; vm_cast_no_check (eq_refl true).
