/* A batch of tiles to try a decoder on, with the CPU's answer for each. */
#ifndef GDTOOL_CLI_SELF_TEST_SUITE_H
#define GDTOOL_CLI_SELF_TEST_SUITE_H

#include "base/batch.h"

struct suite;

/* Built, random and filtered tiles, and broken ones if asked. Each `seed` gives other random tiles
 * and moves the rest, so that what an earlier run left in memory cannot pass for an answer. */
struct suite *suite_new(unsigned seed, bool has_broken_tiles, struct error *error);
void suite_free(struct suite *suite);

/* For the decoder to fill in the plain bytes and the faults. */
struct batch *suite_batch(struct suite *suite);

struct suite_score {
    size_t ntiles;
    size_t nbroken;   /* that the CPU refuses */
    size_t ndeclined; /* that the device left to the CPU, which is no mismatch */
    size_t nmismatches;
};

/* Describes the first mismatch, if there is one. */
struct suite_score suite_judge(const struct suite *suite, struct error *first_mismatch);

#endif
