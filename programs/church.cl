# Arithmetic on Church numerals: n f x applies f to x, n times.
#   warpler run programs/church.cl

zero = K I
succ = S B
add = B S (B B)
mul = B
power = C I

two = succ (succ zero)
three = succ two

add two three f x
mul two three f x
power two three f x

# C negates a boolean. Is 3^(2^3) even or odd?
power three (power two three) C K e o
