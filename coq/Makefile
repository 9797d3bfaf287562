# `make` checks every theorem. It fails if one is false, or depends on an axiom.

SOURCES := $(filter %.v,$(shell cat _CoqProject))
CLAIMS := $(filter Claims%,$(SOURCES))

all: $(SOURCES:.v=.vo) $(CLAIMS:.v=.closed)
	@echo "Coq accepts $$(cat /dev/null $(CLAIMS) | grep -c '^Theorem line_') theorems, with no axiom"

# Coq recurses on deep terms, so it gets as much stack as it may have.
%.vo: %.v
	@ulimit -s "$$(ulimit -H -s)"; coqc -noglob -Q . Warpler $< > $*.log

# A file of claims ends by printing what they assume.
%.closed: %.vo
	@test "$$(cat $*.log)" = 'Closed under the global context' || { cat $*.log; exit 1; }
	@touch $@

.depend: $(SOURCES) _CoqProject
	@coqdep -Q . Warpler $(SOURCES) > $@

include .depend

.PHONY: all
.DELETE_ON_ERROR:
