/* The GDeflate functions of NVIDIA's fork of libdeflate, which libgdtool also exports. Code that
 * uses them moves over by linking with -lgdtool. It may keep the fork's header, or find this one as
 * <libdeflate.h> by having this folder on its include path. New code should use gdtool.h.
 *
 * A page is one bare tile, of up to 65536 plain bytes. An object serves one thread at a time. */
#ifndef GDTOOL_LIBDEFLATE_H
#define GDTOOL_LIBDEFLATE_H

#include <stddef.h>

/* The system's libdeflate may be in use too, and then its header defines the results. The first
 * search finds this file again if its folder is on the include path. */
#ifdef __has_include
#if __has_include(<libdeflate.h>)
#include <libdeflate.h>
#endif
#endif
#if !defined LIBDEFLATE_H && defined __has_include_next
#pragma GCC system_header
#if __has_include_next(<libdeflate.h>)
#include_next <libdeflate.h>
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

#ifndef LIBDEFLATE_H
enum libdeflate_result {
    LIBDEFLATE_SUCCESS = 0,
    LIBDEFLATE_BAD_DATA = 1,
    LIBDEFLATE_SHORT_OUTPUT = 2, /* never returned here */
    LIBDEFLATE_INSUFFICIENT_SPACE = 3
};
#endif

struct libdeflate_gdeflate_compressor;

struct libdeflate_gdeflate_out_page {
    void *data;
    size_t nbytes; /* the room on entry, and the page's size on return */
};

/* NULL if the level is not 0 to 12, or when out of memory. Each stands for a level of gdtool's that
 * is neither larger nor slower, in total. */
struct libdeflate_gdeflate_compressor *libdeflate_alloc_gdeflate_compressor(int level);
void libdeflate_free_gdeflate_compressor(struct libdeflate_gdeflate_compressor *compressor);

/* The number of pages, times the room that is enough for one. Either pointer may be NULL. Empty
 * input has no pages. */
size_t libdeflate_gdeflate_compress_bound(struct libdeflate_gdeflate_compressor *compressor,
                                          size_t in_nbytes, size_t *npages);

/* Returns the size of all the pages, or 0 if one has too little room or their number is wrong. */
size_t libdeflate_gdeflate_compress(struct libdeflate_gdeflate_compressor *compressor,
                                    const void *in, size_t in_nbytes,
                                    struct libdeflate_gdeflate_out_page *pages, size_t npages);

struct libdeflate_gdeflate_decompressor;

struct libdeflate_gdeflate_in_page {
    const void *data;
    size_t nbytes; /* its true size, or more; it is never read past */
};

/* NULL when out of memory. */
struct libdeflate_gdeflate_decompressor *libdeflate_alloc_gdeflate_decompressor(void);
void libdeflate_free_gdeflate_decompressor(struct libdeflate_gdeflate_decompressor *decompressor);

/* Decodes the pages one after another. Having none is bad data, and leaving room unused is a
 * success. Valid pages change nothing past their plain bytes. As in the fork, the size of each is
 * ADDED to *out_nbytes, unless that is NULL. */
enum libdeflate_result
libdeflate_gdeflate_decompress(struct libdeflate_gdeflate_decompressor *decompressor,
                               struct libdeflate_gdeflate_in_page *pages, size_t npages, void *out,
                               size_t out_capacity, size_t *out_nbytes);

#ifdef __cplusplus
}
#endif

#endif
