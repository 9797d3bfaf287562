// Makes the instance of a job: from its image, its line, its integer, or its function and argument.
//
// `src/runtime/devices/batch/upload.rs` writes what this reads. Each form leaves the live words that the CPU starts with.
//
// Twin: none
// Uses: batch, lane, lanes, lines, meter, numerals, output, tape, word
// Calls hooks: begin_integer, pass_argument, set_own_root

@group(0) @binding(BINDING_IMAGES) var<storage, read> images: array<Group>;

fn image_group(at: u32) -> Group {
    note(METER_OTHER_READ, 2u);
    return images[at];
}

fn located(origin: u32, at: u32) -> u32 {
    return select(origin + at, at - RESIDENT_BIT, at >= RESIDENT_BIT);
}

// A group of the instance's image, which a lambda term reads where it is.
fn code(at: u32) -> Group {
    if NUMERALS && !IMAGE_ON_TAPE && at >= RESIDENT_BIT {
        return numeral_code(at);
    }
    return image_group(select(job_state.origin + at, located(job_state.origin, at), PAIRS && !IMAGE_ON_TAPE));
}

fn image_byte(group: u32, position: u32) -> u32 {
    note(METER_OTHER_READ, 1u);
    return (images[group + position / 8u][position / 4u % 2u] >> (position % 4u * 8u)) & 0xffu;
}

// Where an image is, how many groups it has, its root and its cells.
struct Image {
    origin: u32,
    groups: u32,
    root: Word,
    cells: Word,
}

fn image_of(upload: u32, job: u32) -> Image {
    let extent = image_group(job);
    let words = image_group(job + 1u);
    return Image(located(upload, extent.x), extent.y, words.x, words.y);
}

fn place_in(page: Page) -> u32 {
    return page.first + lane.job % PAGE_JOBS;
}

fn begin(page: Page) {
    let joins = PAIRS && IMAGE_ON_TAPE && lane.mode == MODE_JOINING;
    if !joins {
        start(page.fuel);
        forget_output();
    }
    let nth = place_in(page);
    if page.form == FORM_CANCELLED || nth >= page.instances {
        finish(STOP_DECLINED);
    } else if IMAGE_ON_TAPE && !has_room_for(0u) {
        finish(STOP_OUTGROWN);
    } else if LINES && page.form == FORM_LINES {
        begin_reading(page.origin, image_group(page.origin + nth));
    } else if INTEGERS && page.form == FORM_INTEGERS {
        begin_integer(page.start, nth);
    } else if PAIRS && page.form == FORM_PAIRS {
        let function = image_of(page.origin, page.origin + nth / page.start.y * JOB_GROUPS);
        begin_pair(function, page.start.x + nth % page.start.y, joins);
    } else {
        let image = image_of(page.origin, page.origin + nth * JOB_GROUPS);
        if may_load(image.root, image.groups) {
            begin_loading(image, MODE_LOAD);
            if CELLS {
                set_own_root(image.cells);
            }
        }
    }
}

fn has_room_for(groups: u32) -> bool {
    return select(0u, groups, IMAGE_ON_TAPE) + settings.reserve_words <= region.capacity;
}

// Ends the job unless an image of so many groups can start here.
fn may_load(root: Word, groups: u32) -> bool {
    let may = root != WORD_NONE && has_room_for(groups);
    if !may {
        finish(select(STOP_OUTGROWN, STOP_DECLINED, root == WORD_NONE));
    }
    return may;
}

// An image goes after the groups that the tape has. Until it is loaded, `lane.size` counts those.
fn begin_loading(image: Image, mode: u32) {
    job_state.origin = image.origin;
    lane.size = lane.next_address;
    lane.head = moved(image.root);
    lane.cursor = lane.next_address + image.groups;
    lane.mode = mode;
    if !IMAGE_ON_TAPE || image.groups == 0u {
        end_loading();
    }
}

fn moved(w: Word) -> Word {
    return select(w, w + lane.size, PAIRS && is_nest(w));
}

fn load() {
    var contents = Group();
    if NUMERALS && lane.mode == MODE_LOAD_ARGUMENT {
        contents = numeral_group(lane.next_address);
    } else {
        contents = code(lane.next_address - lane.size);
    }
    allocate(Group(moved(contents.x), moved(contents.y)));
    if lane.next_address == lane.cursor {
        end_loading();
    }
}

fn end_loading() {
    lane.size = 0u;
    lane.mode = select(MODE_RUN, MODE_JOINING, PAIRS && lane.mode == MODE_LOAD_ARGUMENT);
}

// On a tape the argument is loaded first, and the function when the lane `joins` them.
fn begin_pair(function: Image, nth_argument: u32, joins: bool) {
    var argument = numeral(nth_argument);
    if !NUMERALS {
        argument = image_of(0u, LETTER_GROUPS + nth_argument * JOB_GROUPS);
    }
    let groups = function.groups + argument.groups + 1u;
    let is_missing = function.root == WORD_NONE || argument.root == WORD_NONE;
    if !is_missing && 2u * groups > settings.memory_words {
        finish(STOP_OUT_OF_MEMORY);
    } else if may_load(select(function.root, WORD_NONE, is_missing), groups) {
        if IMAGE_ON_TAPE && !joins {
            begin_loading(argument, MODE_LOAD_ARGUMENT);
        } else {
            begin_loading(function, MODE_LOAD);
            pass_argument(argument.root);
        }
    }
}

// A symbol of the instance's input.
fn input_at(position: u32) -> u32 {
    let page = current_page();
    let input = image_group(page.origin + place_in(page) * JOB_GROUPS + 2u);
    if position >= input.y {
        return NO_SYMBOL;
    }
    return image_byte(page.origin + input.x, position);
}

fn input_is_whole() -> bool {
    return current_page().form != FORM_OPEN_IMAGES;
}
