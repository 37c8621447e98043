#include "codec/encode/echo.h"

enum {
    STEADY_NVOTES = 4, /* more than all its rivals have together */
};

static void vote(struct echo *held, struct echo seen)
{
    if (held->cue == seen.cue && held->nliterals == seen.nliterals && held->length == seen.length &&
        held->distance == seen.distance)
        held->nvotes++;
    else if (held->nvotes > 1)
        held->nvotes--;
    else
        *held = seen;
}

void echoes_learn(struct echoes *echoes, const struct tokens *tokens, struct mark start,
                  struct mark end)
{
    memset(echoes, 0, sizeof *echoes);
    struct echo seen = {.nvotes = 1};
    const uint32_t *distance = tokens->distances + start.ndistances;
    for (size_t i = start.nlitlens; i < end.nlitlens; i++) {
        if (!token_is_length(tokens->litlens[i])) {
            seen.nliterals++;
            continue;
        }
        seen.length_token = tokens->litlens[i];
        seen.distance_token = *distance++;
        seen.length = (uint16_t)token_nbytes(seen.length_token);
        seen.distance = (uint16_t)token_distance(seen.distance_token);
        vote(&echoes->by_cue[echo_slot(seen.cue)], seen);
        seen = (struct echo){.cue = echo_cue(seen.length, seen.distance), .nvotes = 1};
    }
    for (size_t i = 0; i < ARRAY_LENGTH(echoes->by_cue); i++) {
        struct echo *echo = &echoes->by_cue[i];
        if (echo->nvotes < STEADY_NVOTES || echo->nliterals > 1)
            echo->cue = 0;
    }
}

struct mark echoes_repeat(const struct echoes *echoes, const struct echo *echo,
                          const struct window *window, struct tokens *tokens, struct mark mark,
                          size_t stop)
{
    while (echo && mark.nbytes < stop) {
        /* With no literal, the length takes this one's place. */
        tokens->litlens[mark.nlitlens] = window->bytes[mark.nbytes];
        mark.nlitlens += echo->nliterals;
        tokens->litlens[mark.nlitlens++] = echo->length_token;
        tokens->distances[mark.ndistances++] = echo->distance_token;
        mark.nbytes += echo->nliterals + echo->length;
        echo = echoes_find(echoes, window, mark.nbytes, echo_cue(echo->length, echo->distance));
    }
    return mark;
}
