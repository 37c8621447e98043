#include "codec/filter/search.h"

#include "codec/filter/guess.h"

void search_try(struct search *search, uint32_t filter)
{
    if (filter == FILTER_NONE || search->ntries == search->max_ntries)
        return;
    for (size_t i = 0; i < search->ntries; i++) {
        if (search->ranking[i].filter == filter)
            return;
    }
    uint32_t cost = search->judge(search, filter);
    size_t place = search->ntries++;
    for (; place > 0 && search->ranking[place - 1].cost > cost; place--)
        search->ranking[place] = search->ranking[place - 1];
    search->ranking[place] = (struct candidate){filter, cost};
}

void search_try_first_guesses(struct search *search)
{
    uint32_t filters[GUESS_MAX_NFIRST];
    size_t count = guess_first(&search->periods, filters);
    for (size_t i = 0; i < count; i++)
        search_try(search, filters[i]);
}

void search_improve(struct search *search)
{
    for (unsigned number = 0; number < GUESS_NVARIANTS && search->ntries < search->max_ntries;) {
        uint32_t best = search->ranking[0].filter;
        search_try(search, guess_variant(&search->periods, best, number));
        number = search->ranking[0].filter == best ? number + 1 : 0;
    }
}
