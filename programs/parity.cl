# One long run in little memory: negates a boolean 3^13 times, and answers o for odd.
#   warpler run programs/parity.cl --fuel 100M

two = W B
three = S B two
thirteen = S B (B three (two two))

thirteen three C K e o
