#include "cli/pack/layout.h"

#include <stdlib.h>

#include "cli/files/input_file.h"
#include "cli/files/output_tree.h"
#include "cli/pack/case_clash.h"
#include "pack/names.h"

enum {
    START_NBYTES = 4096,            /* tell most files of one size apart */
    PIECE_NBYTES = 4 * TILE_NBYTES, /* that is read at once, to hash or to compare */
};

static bool read_member(const struct member *member, uint64_t offset, uint8_t *to, size_t nbytes,
                        struct error *error)
{
    const struct item *item = member->item;
    struct input_file file;
    if (input_file_open(&file, item->input, item->links, error)) {
        file.status = item->status; /* so that closing notices any change since it was found */
        bool ok = input_read_at(&file.input, offset, to, nbytes, error);
        if (input_file_close(&file, error) && ok)
            return true;
    }
    error_prefix(error, "%.400s", item->input);
    return false;
}

bool layout_read(const struct planned_stream *stream, uint64_t offset, uint8_t *to, size_t nbytes,
                 struct error *error)
{
    for (size_t i = 0; i < stream->nmembers; i++) {
        const struct pack_entry *entry = &stream->members[i]->entry;
        uint64_t start = max_u64(offset, entry->offset);
        uint64_t end = min_u64(offset + nbytes, entry->offset + entry->nbytes);
        if (start < end && !read_member(stream->members[i], start - entry->offset,
                                        to + (start - offset), end - start, error))
            return false;
    }
    return true;
}

/* ---- Names ---- */

static int compare_names(const void *first, const void *second)
{
    const struct member *a = first, *b = second;
    int order = pack_name_compare(a->entry.name, b->entry.name);
    return order ? order : ORDER_OF(a->item, b->item);
}

/* A file that was found twice, as when a list names both it and its folder, goes in once. */
static void drop_repeats(struct layout *layout)
{
    size_t nkept = 0;
    for (size_t i = 0; i < layout->nmembers; i++) {
        const struct member *member = &layout->members[i];
        const struct member *last = nkept ? &layout->members[nkept - 1] : NULL;
        if (last && strcmp(member->entry.name, last->entry.name) == 0 &&
            file_is_same(&member->item->status, &last->item->status))
            free((char *)member->entry.name);
        else
            layout->members[nkept++] = *member;
    }
    layout->nmembers = nkept;
}

static void check_name(const struct member *member, const struct member *previous,
                       const struct listener *listener)
{
    struct error cause;
    const char *fault = pack_name_fault(member->entry.name, 0);
    const char *clash = previous ? pack_name_clash(member->entry.name, previous->entry.name) : NULL;
    if (fault)
        error_format(&cause, "cannot be packed: %s", fault);
    else if (clash)
        error_format(&cause, "cannot be packed: its name %s that of %.400s", clash,
                     previous->item->input);
    if (fault || clash)
        listener_tell(listener, NOTICE_FAILURE, member->item->input, NULL, cause.text);
}

static const char *member_name(const void *layout, size_t index)
{
    return ((const struct layout *)layout)->members[index].entry.name;
}

static bool check_limits(const struct layout *layout, struct error *error)
{
    uint64_t names_nbytes = 0;
    for (size_t i = 0; i < layout->nmembers; i++)
        names_nbytes += strlen(member_name(layout, i)) + 1;
    return pack_accepts(layout->nmembers, names_nbytes, layout->nstreams, error);
}

bool layout_name(struct layout *layout, const struct items *items, const struct listener *listener,
                 struct error *error)
{
    layout->members = calloc(items->count + 1, sizeof *layout->members);
    if (!layout->members)
        return error_no_memory(error);
    for (size_t i = 0; i < items->count; i++) {
        const struct item *item = &items->at[i];
        char *name = output_tree_path("", item->input + item->base_length);
        if (!name)
            return error_no_memory(error);
        layout->members[layout->nmembers++] =
            (struct member){{name, .nbytes = item->status.nbytes}, .item = item};
    }
    qsort(layout->members, layout->nmembers, sizeof *layout->members, compare_names);
    drop_repeats(layout);
    for (size_t i = 0; i < layout->nmembers; i++)
        check_name(&layout->members[i], i ? &layout->members[i - 1] : NULL, listener);
    return check_limits(layout, error) &&
           case_clash_check(member_name, layout, layout->nmembers, error);
}

/* ---- Equal files ---- */

static const struct member *member_at(const void *pointer)
{
    return *(const struct member *const *)pointer;
}

static bool may_be_equal(const struct member *a, const struct member *b)
{
    return a->entry.nbytes == b->entry.nbytes && a->hash == b->hash;
}

static int compare_contents(const void *first, const void *second)
{
    const struct member *a = member_at(first), *b = member_at(second);
    if (a->entry.nbytes != b->entry.nbytes)
        return ORDER_OF(a->entry.nbytes, b->entry.nbytes);
    return a->hash != b->hash ? ORDER_OF(a->hash, b->hash) : ORDER_OF(a, b);
}

/* The end of the run of members that may equal the one at `first`. */
static size_t run_end(const struct layout *layout, size_t first)
{
    size_t end = first + 1;
    while (end < layout->nmembers && may_be_equal(layout->order[first], layout->order[end]))
        end++;
    return end;
}

static bool hash_bytes(struct member *member, struct range range, uint8_t *room,
                       struct error *error)
{
    uint64_t end = min_u64(range.end, member->entry.nbytes);
    for (uint64_t offset = range.start; offset < end; offset += PIECE_NBYTES) {
        size_t nbytes = min_u64(PIECE_NBYTES, end - offset);
        if (!read_member(member, offset, room, nbytes, error))
            return false;
        member->hash = libdeflate_crc32(member->hash, room, nbytes);
    }
    return true;
}

/* Splits the runs by more of their members' bytes. */
static bool refine_runs(struct layout *layout, struct range range, uint8_t *room,
                        struct error *error)
{
    for (size_t first = 0, end; first < layout->nmembers; first = end) {
        end = run_end(layout, first);
        for (size_t i = first; end - first > 1 && i < end; i++)
            if (!hash_bytes(layout->order[i], range, room, error))
                return false;
        qsort(layout->order + first, end - first, sizeof(struct member *), compare_contents);
    }
    return true;
}

static bool link_if_equal(struct member *member, const struct member *other, uint8_t *room,
                          struct error *error)
{
    for (uint64_t offset = 0; offset < member->entry.nbytes; offset += PIECE_NBYTES) {
        size_t nbytes = min_u64(PIECE_NBYTES, member->entry.nbytes - offset);
        if (!read_member(member, offset, room, nbytes, error) ||
            !read_member(other, offset, room + nbytes, nbytes, error))
            return false;
        if (memcmp(room, room + nbytes, nbytes) != 0)
            return true;
    }
    member->original = other;
    return true;
}

/* Most files differ in size, and most of the rest at their start, so few are read whole. */
static bool find_originals(struct layout *layout, uint8_t *room, struct error *error)
{
    struct member **order = layout->order;
    qsort(order, layout->nmembers, sizeof(struct member *), compare_contents);
    if (!refine_runs(layout, (struct range){0, START_NBYTES}, room, error) ||
        !refine_runs(layout, (struct range){START_NBYTES, UINT64_MAX}, room, error))
        return false;
    for (size_t i = 0, first = 0; i < layout->nmembers; i++) {
        if (!may_be_equal(order[first], order[i]))
            first = i;
        for (size_t j = first; j < i && !order[i]->original; j++)
            if (!order[j]->original && !link_if_equal(order[i], order[j], room, error))
                return false;
    }
    return true;
}

/* ---- Streams ---- */

static bool is_small(const struct member *member)
{
    return member->entry.nbytes < TILE_NBYTES;
}

static int compare_suffixes(const struct member *a, const struct member *b)
{
    const char *suffixes[] = {strrchr(a->entry.name, '.'), strrchr(b->entry.name, '.')};
    for (size_t i = 0; i < ARRAY_LENGTH(suffixes); i++)
        if (!suffixes[i] || strchr(suffixes[i], '/'))
            suffixes[i] = "";
    return pack_name_compare(suffixes[0], suffixes[1]);
}

static int compare_places(const void *first, const void *second)
{
    const struct member *a = member_at(first), *b = member_at(second);
    if (is_small(a) != is_small(b))
        return is_small(a) ? -1 : 1;
    int order = is_small(a) ? compare_suffixes(a, b) : 0;
    return order ? order : ORDER_OF(a, b);
}

/* The gap before a member is known by that member's place in the order. */
struct gap {
    uint64_t rank;
    size_t place;
};

static int compare_gaps(const void *first, const void *second)
{
    const struct gap *a = first, *b = second;
    return a->rank != b->rank ? ORDER_OF(a->rank, b->rank) : ORDER_OF(a->place, b->place);
}

/* A gap between kinds of file is the last to close. The product stirs a CRC, which is linear. */
static uint64_t rank_gap(const struct member *before, const struct member *after)
{
    uint32_t hash = libdeflate_crc32(0, after->entry.name, strlen(after->entry.name)) * 0x9E3779B1U;
    return (uint64_t)(compare_suffixes(before, after) != 0) << 32 | hash;
}

/* `groups` has an element for each stored member. Those at a group's two ends describe it. */
static bool join_groups(struct planned_stream *groups, struct member **order, size_t count,
                        struct error *error)
{
    struct gap *gaps = malloc((count + 1) * sizeof *gaps);
    if (!gaps)
        return error_no_memory(error);
    size_t ngaps = 0;
    for (size_t i = 1; i < count && is_small(order[i]); i++)
        gaps[ngaps++] = (struct gap){rank_gap(order[i - 1], order[i]), i};
    qsort(gaps, ngaps, sizeof *gaps, compare_gaps);
    for (const struct gap *gap = gaps; gap < gaps + ngaps; gap++) {
        struct planned_stream left = groups[gap->place - 1], right = groups[gap->place];
        struct planned_stream both = {left.members, left.nmembers + right.nmembers,
                                      .nbytes = left.nbytes + right.nbytes};
        if (both.nbytes <= TILE_NBYTES)
            groups[gap->place - left.nmembers] = groups[gap->place + right.nmembers - 1] = both;
    }
    free(gaps);
    return true;
}

static bool make_streams(struct layout *layout, struct error *error)
{
    size_t nstored = 0;
    for (size_t i = 0; i < layout->nmembers; i++)
        if (!layout->members[i].original)
            layout->order[nstored++] = &layout->members[i];
    qsort(layout->order, nstored, sizeof(struct member *), compare_places);
    struct planned_stream *groups = layout->streams;
    for (size_t i = 0; i < nstored; i++)
        groups[i] =
            (struct planned_stream){layout->order + i, 1, .nbytes = layout->order[i]->entry.nbytes};
    if (!join_groups(groups, layout->order, nstored, error))
        return false;
    for (size_t i = 0; i < nstored; i += layout->streams[layout->nstreams++].nmembers)
        layout->streams[layout->nstreams] = groups[i];
    return true;
}

static void place_entries(struct layout *layout)
{
    for (size_t number = 0; number < layout->nstreams; number++) {
        const struct planned_stream *stream = &layout->streams[number];
        uint64_t offset = 0;
        for (size_t i = 0; i < stream->nmembers; i++) {
            struct pack_entry *entry = &stream->members[i]->entry;
            entry->stream = number;
            entry->offset = entry->nbytes ? offset : 0; /* a full tile's end would not fit */
            offset += entry->nbytes;
        }
    }
    for (struct member *copy = layout->members; copy < layout->members + layout->nmembers; copy++) {
        if (copy->original) {
            copy->entry.stream = copy->original->entry.stream;
            copy->entry.offset = copy->original->entry.offset;
        }
    }
}

bool layout_place(struct layout *layout, struct error *error)
{
    uint8_t *room = malloc(2 * (size_t)PIECE_NBYTES);
    layout->order = calloc(layout->nmembers + 1, sizeof(struct member *));
    layout->streams = calloc(layout->nmembers + 1, sizeof *layout->streams);
    bool ok = (room && layout->order && layout->streams) || error_no_memory(error);
    for (size_t i = 0; ok && i < layout->nmembers; i++)
        layout->order[i] = &layout->members[i];
    ok = ok && find_originals(layout, room, error) && make_streams(layout, error);
    free(room);
    if (ok)
        place_entries(layout);
    return ok && check_limits(layout, error);
}

void layout_release(struct layout *layout)
{
    for (size_t i = 0; i < layout->nmembers; i++)
        free((char *)layout->members[i].entry.name);
    free(layout->members);
    free(layout->streams);
    free(layout->order);
}
