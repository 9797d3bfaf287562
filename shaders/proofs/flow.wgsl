// The flow analysis of a combinator term, with families by outline.
//
// It does its twin's tasks in the same order, so it proves nothing that the CPU would not. A list
// never changes but at its newest end, so one task here stands for those of a whole list.
//
// Twin: `src/prove/combinator/flow.rs`
// Uses: index, lanes, outline, proofs, tape, word

// The words of a family, which is known by its address. The first four are lists.
const MEMBERS = 0u;
const FORMS = 1u;
const USERS = 2u;
const WATCHERS = 3u;
const STAGE = 4u;

const STAGE_UNUSED = 0u;
const STAGE_EVALUATED = 1u;
const STAGE_NORMALISED = 2u;
const STAGE_NORMAL = 3u;

// Any other form is the address of (its head and what it lacks, the shorter form and the last argument).
const ANYTHING = 1u;
const STUCK = 2u;

// A user is (this, an argument, a family). A watcher has the form to use in place of the argument.
const USE_APPLY = 0u;
const USE_RETURN = 1u;
const USE_NORMALISE = 2u;
const USE_HALT = 3u;

// A task is its subject, and (this, a list, the next task).
const TASK_MEET_USERS = 0u;
const TASK_MEET_FORMS = 1u;
const TASK_EVALUATE = 2u;
const TASK_WAKE = 3u;

// What a look-up is for.
const FOR_GIVING = 0u;
const FOR_LONGER_FORM = 1u;
const FOR_APPLICATION = 2u;
const FOR_FAMILY = 3u;
const FOR_RETURNING = 4u;

// Pairs of other types never have the same two addresses.
const KEY_PAIR = 0u;
const KEY_RETURN = 1u;
const KEY_OUTLINE = 2u;

// The most groups that one tick takes.
const TICK_GROUPS = 24u;

fn fact(family: u32, which: u32) -> u32 {
    return word_at(0u, 2u * family + which);
}

fn set_fact(family: u32, which: u32, contents: u32) {
    set_word_at(0u, 2u * family + which, contents);
}

fn add_to_list(family: u32, which: u32, item: u32) {
    set_fact(family, which, allocate(Group(item, fact(family, which))));
}

fn add_task(kind: u32, subject: u32, list: u32) {
    if list != 0u {
        let task = allocate(Group(subject, triple(kind, list, 0u)));
        if analysis.first_task == 0u {
            analysis.first_task = task;
        } else {
            set_fact(analysis.last_task, 1u, fact(analysis.last_task, 1u) | task);
        }
        analysis.last_task = task;
    }
}

// The families of a body's arguments and instructions come after the index.
fn part_place(nth: u32) -> u32 {
    return buckets() + nth;
}

fn begin_analysis(term: u32) {
    lane.next_address = part_place(MOST_PARTS) / 2u;
    lane.top = region.capacity;
    analysis.first_task = 0u;
    analysis.list = 0u;
    analysis.tasks = 0u;
    analysis.into = 0u;
    begin_body(term, 0u);
    lane.mode = MODE_BUILD;
}

fn add_member(family: u32, member: u32) {
    if fact(family, STAGE) == STAGE_UNUSED {
        add_to_list(family, MEMBERS, member);
    } else {
        add_task(TASK_EVALUATE, family, allocate(Group(member, 0u)));
    }
}

// Gives a form to `analysis.into`, unless the look-up finds that it has it.
fn give(form: u32) {
    search_for(triple(KEY_PAIR, analysis.into, form), FOR_GIVING);
}

fn demand(family: u32, user: u32) {
    add_to_list(family, USERS, user);
    add_task(TASK_MEET_FORMS, user, fact(family, FORMS));
    if fact(family, STAGE) == STAGE_UNUSED {
        set_fact(family, STAGE, STAGE_EVALUATED);
        add_task(TASK_EVALUATE, family, fact(family, MEMBERS));
    }
}

fn watch(family: u32, watcher: u32) {
    let stage = fact(family, STAGE);
    if stage == STAGE_NORMAL {
        add_task(TASK_WAKE, 0u, allocate(Group(watcher, 0u)));
        return;
    }
    add_to_list(family, WATCHERS, watcher);
    if stage < STAGE_NORMALISED {
        demand(family, triple(USE_NORMALISE, 0u, family));
        set_fact(family, STAGE, STAGE_NORMALISED);
    }
}

// Looks at one argument of `analysis.form`, from the last. `lane.head` is the first so far without a normal form.
fn normalise() {
    var last = 0u;
    if lane.cursor > STUCK {
        last = group(lane.cursor).y;
    }
    if last != 0u {
        lane.head = select(third(last), lane.head, fact(third(last), STAGE) == STAGE_NORMAL);
        lane.cursor = second(last);
        return;
    }
    lane.mode = MODE_RUN;
    if lane.head != 0u {
        watch(lane.head, triple(USE_NORMALISE, analysis.form, analysis.into));
    } else {
        set_fact(analysis.into, STAGE, STAGE_NORMAL);
        add_task(TASK_WAKE, 0u, fact(analysis.into, WATCHERS));
    }
}

// Begins the task for the next item of the current list.
fn perform() {
    if analysis.list == 0u {
        if analysis.first_task == 0u {
            finish(STOP_DIVERGES);
            return;
        }
        let task = group(analysis.first_task);
        analysis.subject = task.x;
        analysis.kind = first(task.y);
        analysis.list = second(task.y);
        analysis.first_task = third(task.y);
    }
    analysis.tasks += 1u;
    let item = group(analysis.list);
    analysis.list = item.y;
    if analysis.kind == TASK_EVALUATE {
        analysis.into = analysis.subject;
        evaluate_member(item.x);
        return;
    }
    let has_user = analysis.kind == TASK_MEET_FORMS;
    let user = select(item.x, analysis.subject, has_user);
    analysis.form = select(select(analysis.subject, item.x, has_user), second(user), analysis.kind == TASK_WAKE);
    analysis.into = third(user);
    if first(user) == USE_HALT {
        finish(STOP_HALTED);
    } else if first(user) == USE_NORMALISE {
        lane.cursor = analysis.form;
        lane.head = 0u;
        lane.mode = select(MODE_NORMALISE, MODE_RUN, fact(analysis.into, STAGE) == STAGE_NORMAL);
    } else if first(user) == USE_RETURN || analysis.form == ANYTHING {
        give(analysis.form);
    } else {
        apply_form(second(user));
    }
}

// A member is a function and an argument, or 0 and a symbol.
fn evaluate_member(member: u32) {
    let symbol = third(member);
    if second(member) != 0u {
        demand(second(member), triple(USE_APPLY, third(member), analysis.into));
    } else if symbol <= SYMBOL_VARIABLE {
        give(select(ANYTHING, STUCK, symbol == SYMBOL_VARIABLE));
    } else if arity_of(symbol) == 0u {
        contract(symbol);
    } else {
        give(allocate(Group(triple(0u, symbol, arity_of(symbol)), 0u)));
    }
}

fn apply_form(argument: u32) {
    if analysis.form == STUCK {
        watch(argument, triple(USE_RETURN, STUCK, analysis.into));
        return;
    }
    let head = group(analysis.form).x;
    lane.head = triple(KEY_PAIR, analysis.form, argument);
    if third(head) == 1u {
        contract(second(head));
    } else {
        search_for(lane.head, FOR_LONGER_FORM);
    }
}

// `lane.head` has the form and the last argument.
fn contract(symbol: u32) {
    lane.cursor = arity_of(symbol);
    begin_body(body_of(symbol), lane.cursor);
    analysis.tasks += (analysis.end - analysis.instruction) / 4u;
    lane.mode = select(MODE_GATHER, MODE_BUILD, lane.cursor == 0u);
}

fn begin_body(at: u32, given: u32) {
    analysis.instruction = at + 1u;
    analysis.end = analysis.instruction + second(code_word(at));
    analysis.root = third(code_word(at));
    analysis.parts = given;
}

// Makes one argument of a redex a part.
fn gather() {
    lane.cursor -= 1u;
    set_word_at(0u, part_place(lane.cursor), third(lane.head));
    lane.head = group(second(lane.head)).y;
    lane.mode = select(MODE_GATHER, MODE_BUILD, lane.cursor == 0u);
}

// Begins one instruction of a body, or uses the whole.
fn build() {
    if analysis.instruction != analysis.end {
        var member = code_word(analysis.instruction);
        analysis.instruction += 1u;
        if first(member) != 0u {
            member = triple(KEY_PAIR, word_at(0u, part_place(second(member))), word_at(0u, part_place(third(member))));
        }
        search_for(member, FOR_APPLICATION);
        return;
    }
    let whole = word_at(0u, part_place(analysis.root));
    lane.mode = MODE_RUN;
    if analysis.into == 0u {
        watch(whole, triple(USE_HALT, 0u, 0u));
    } else if whole != analysis.into {
        search_for(triple(KEY_RETURN, whole, analysis.into), FOR_RETURNING);
    }
}

// Goes on with what a look-up was for. `found` is 0 if the key is new.
fn use_look_up(found: u32) {
    let key = analysis.key;
    var known = found;
    lane.mode = MODE_RUN;
    if found == 0u {
        // What is new is made here, so this is its address.
        known = lane.next_address;
        add_entry(known);
    }
    if analysis.purpose == FOR_LONGER_FORM {
        if found == 0u {
            allocate(Group(group(analysis.form).x - 1u, key));
        }
        give(known);
    } else if analysis.purpose == FOR_APPLICATION && found == 0u {
        lane.head = lane.top;
        search_for(triple(KEY_OUTLINE, 0u, 0u) | draft_family(key), FOR_FAMILY);
    } else if analysis.purpose == FOR_APPLICATION || analysis.purpose == FOR_FAMILY {
        if analysis.purpose == FOR_FAMILY {
            lane.next_address += select(0u, FAMILY_GROUPS, found == 0u);
            add_member(known, set_entry(lane.head, known));
        }
        set_word_at(0u, part_place(analysis.parts), known);
        analysis.parts += 1u;
        lane.mode = MODE_BUILD;
    } else if found == 0u && analysis.purpose == FOR_GIVING {
        add_to_list(analysis.into, FORMS, third(key));
        add_task(TASK_MEET_USERS, third(key), fact(analysis.into, USERS));
    } else if found == 0u {
        demand(second(key), triple(USE_RETURN, 0u, analysis.into));
    }
}

// Each part falls through to the next, so most tasks take one tick or two.
fn tick() {
    if lane.top - lane.next_address < TICK_GROUPS || analysis.tasks >= settings.fuel {
        finish(STOP_OUT_OF_FUEL);
    }
    if lane.mode == MODE_RUN {
        perform();
    }
    if lane.mode == MODE_NORMALISE {
        normalise();
    }
    if lane.mode == MODE_GATHER {
        gather();
    }
    if lane.mode == MODE_BUILD {
        build();
    }
    if lane.mode == MODE_OPEN_BUCKET {
        open_bucket();
    }
    if lane.mode == MODE_PROBE {
        let found = probe();
        if found != STILL_LOOKING {
            use_look_up(found);
        }
    }
}
