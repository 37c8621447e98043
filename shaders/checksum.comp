// Verifies the CRC-32s of regions, one with each workgroup. It has the push constants of
// regions.glsl, three of them for other things:
//
//     filters      for each region, a struct gdtool_checksums
//     max_nblocks  which checks to make, as the CHECK bits of interface.h
//     scratch      with CHECK_REPORTS, gets each region's plain CRC. With CHECK_ADMITS, holds a
//                  count of 0 and then, ADMITTED_OFFSET bytes in, room for a table of NV regions
//
// A CRC is the remainder of a polynomial, so it can be summed in any order. Each invocation takes
// every WIDTH-th word, so neighbours load neighbouring words, and a word costs four look-ups in
// shared memory. There is no subgroup operation, and no loop has over 512 passes for a tile.
#version 450
#ifndef BOUND
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#endif
#extension GL_EXT_control_flow_attributes : require
#extension GL_GOOGLE_include_directive : require

#include "regions.glsl"

const uint WIDTH = PAGE_NSTRANDS; // 128, the most that every device allows
layout(local_size_x = WIDTH) in;

#define invocation gl_LocalInvocationIndex

// As in gzip, bit 31 is the coefficient of 1, and bit 0 that of x^31.
const uint POLYNOMIAL = 0xEDB88320u;

// x^(32 (i + 1)), which moves a word past i others and the CRC itself.
const uint POWERS[WIDTH] = uint[](
    0xEDB88320u, 0xB1E6B092u, 0x6655004Fu, 0xA06A2517u, 0xBA8CCBE8u, 0x32B39DA3u, 0xAD2A31B3u,
    0xED627DAEu, 0x78ED02D5u, 0xA700E96Au, 0xBA1ACA03u, 0x15141C31u, 0x1ED8F66Eu, 0xD95EFD26u,
    0xE3720ACBu, 0x88D14467u, 0xAA2215EAu, 0x329ECC11u, 0x5705A9CAu, 0x4721589Fu, 0xE3AB4F2Au,
    0xC0B95347u, 0xC65A272Cu, 0xE5B592B8u, 0x6F8346E1u, 0xD777606Eu, 0xEBE7E356u, 0x6325605Cu,
    0xF5449B3Fu, 0x00CC3374u, 0xA53FF440u, 0xD7BBFE6Au, 0xF44779B9u, 0x3EB2BD08u, 0x1FA0943Du,
    0xDB54814Cu, 0xFEE3053Eu, 0x3969324Du, 0xA5ABE9F8u, 0x0EAEE722u, 0x71AA1DF0u, 0xE172334Du,
    0x855712B3u, 0x784D2A56u, 0xC0B55B0Eu, 0x82E02E2Fu, 0x974AC562u, 0x62B6CA4Bu, 0xC10EC5E0u,
    0x33FBCA3Bu, 0xF38A3556u, 0x291EA462u, 0xD9AD6D87u, 0xD4277E25u, 0x92F8BEFEu, 0x6B1D2B53u,
    0xC8ACDD81u, 0x47B9CE5Au, 0xE23E954Eu, 0x8FD2CD3Cu, 0xED837B26u, 0x13E8221Eu, 0x99168A18u,
    0xEC447F11u, 0x8AA13BC5u, 0xD3DCF3D3u, 0xB134D283u, 0x76AD8866u, 0x53A4F44Au, 0x7E6D1AF6u,
    0xD552260Cu, 0x08229C67u, 0xFB91403Cu, 0x88525A16u, 0x7FB797E1u, 0xFDA1DCFAu, 0x1958399Eu,
    0x602C3714u, 0x8ADC392Bu, 0x7C69160Du, 0x074DEAE6u, 0x8CD2EF79u, 0xE389101Du, 0x6D17BCF2u,
    0xD6AB402Bu, 0x25EAB73Cu, 0x957960ADu, 0x894EAF8Cu, 0x8F354AD1u, 0x3CD38AEDu, 0x4DCDEDE8u,
    0xC4C8BE0Au, 0x3F576891u, 0x00A4FAF7u, 0x6989A1F5u, 0xB72D2B3Cu, 0xFBCA92D8u, 0x060DE9B8u,
    0x22385622u, 0xA0F5C8A8u, 0xA87E4002u, 0xB3223AE9u, 0x7751CAE2u, 0x8D8F12AFu, 0x25B80554u,
    0x25BCAAE9u, 0x7CECE3F7u, 0x1B6DC110u, 0x9A4277EEu, 0xB58B1F03u, 0x66B34D20u, 0xB34988BBu,
    0x568695D9u, 0x4F554704u, 0xDB18F902u, 0x830613D1u, 0xA263B6C9u, 0xBC9ED98Eu, 0xA2CB9784u,
    0x8AB14358u, 0x8CD6E113u, 0xD9E0EF74u, 0xE79239CAu, 0x4F534F3Eu, 0x1CC717F9u, 0x72BDF11Eu,
    0xEBA0F9AEu, 0x8E7EA170u);

shared uint products[4u * 256u]; // of x^(32 WIDTH) and each byte, at each place in a word
shared uint powers[WIDTH];
shared uint compressed_sum, plain_sum;

uint times_x(uint value)
{
    return value >> 1 ^ (value & 1u) * POLYNOMIAL;
}

// Two products at once, which share the multiples of `factor`.
uvec2 multiply(uvec2 pair, uint factor)
{
    uvec2 result = uvec2(0u);
    [[unroll]] for (int bit = 31; bit >= 0; bit--, factor = times_x(factor))
        result ^= uvec2(bitfieldExtract(ivec2(pair), bit, 1)) & factor;
    return result;
}

// The compiler works out every `power`.
void fill_products()
{
    uint power = POWERS[WIDTH - 1u];
    [[unroll]] for (int place = 3; place >= 0; place--) {
        uint of_top_bit = power, product = 0u;
        [[unroll]] for (int bit = 6; bit >= 0; bit--) {
            power = times_x(power);
            product ^= (invocation >> bit & 1u) * power;
        }
        power = times_x(power);
        products[256 * place + invocation] = product;
        products[256 * place + WIDTH + invocation] = product ^ of_top_bit;
    }
}

// Apple's compiler would copy POWERS to scratch memory for an index that is not a constant.
void fill_powers()
{
    [[unroll]] for (uint i = 0u; i < WIDTH; i++)
        powers[i] = POWERS[i];
}

// Bound buffers keep the two kinds of bytes apart.
uint word_at(bool is_plain, Pointer words, uint index)
{
#ifdef BOUND
    return is_plain ? OUTPUT_AT(words, index) : INPUT_AT(words, index);
#else
    return INPUT_AT(words, index);
#endif
}

uint strand_word(bool is_plain, Pointer words, uint strand, uint i)
{
#ifdef BOUND
    return word_at(is_plain, words, index_in_strand(strand, i));
#else
    return INPUT_STRAND(words, strand, i);
#endif
}

// Multiplies by x^(32 WIDTH).
uint past_a_round(uint sum)
{
    return products[sum & 255u] ^ products[256u + (sum >> 8 & 255u)] ^
           products[512u + (sum >> 16 & 255u)] ^ products[768u + (sum >> 24)];
}

// This invocation's part of the sum, but for its power. The last word is the last invocation's, so
// some have no word in the first round. Single rounds follow, until only whole pages are left. A
// CRC starts with all ones, which is to invert word 0.
uint sum_words(bool is_plain, Pointer words, uint nwords)
{
    uint index = (invocation + nwords) % WIDTH, sum = 0u;
    uint npages = (max(nwords, WIDTH) - WIDTH) / PAGE_NWORDS;
    uint nsingle = nwords - npages * PAGE_NWORDS;
    if (index < nwords)
        sum = word_at(is_plain, words, index) ^ (index == 0u ? ~0u : 0u);
    for (index += WIDTH; index < nsingle; index += WIDTH)
        sum = past_a_round(sum) ^ word_at(is_plain, words, index);
    for (uint page = 0u; page < npages; page++) {
        Pointer start = pointer_after(words, nsingle + page * PAGE_NWORDS);
        [[unroll]] for (uint i = 0u; i < STRAND_NWORDS; i++)
            sum = past_a_round(sum) ^ strand_word(is_plain, start, invocation, i);
    }
    return sum;
}

// Takes the bytes after the last whole word.
uint finish(bool is_plain, Pointer words, uint nbytes, uint sum)
{
    uint crc = nbytes < 4u ? ~0u : sum, nbits = nbytes % 4u * 8u;
    if (nbits != 0u)
        crc ^= word_at(is_plain, words, nbytes / 4u) & (1u << nbits) - 1u;
    for (uint bit = 0u; bit < nbits; bit++)
        crc = times_x(crc);
    return ~crc;
}

bool is_asked(uint check)
{
    return (arguments.max_nblocks & check) != 0u;
}

const uvec2 GDEFLATE = uvec2(1u, 0u); // the method, which ends an NV region

// Appends a region to the table that the driver's command will read. All invocations have the
// same pointer, since lavapipe 26.2 crashes on others at a subgroup size of 16.
void admit(uint index)
{
#ifndef BOUND
    uint place = atomicAdd(OUTPUT_AT(arguments.scratch, 0u), 1u);
    uint entry = ADMITTED_OFFSET / 4u + place * (ADMITTED_STRIDE / 4u);
    [[unroll]] for (uint field = 0u; field < ADMITTED_STRIDE / 8u; field++) {
        uvec2 value = field <= DECOMPRESSED_SIZE ? field_of(index, field) : GDEFLATE;
        OUTPUT_AT(arguments.scratch, entry + 2u * field) = value.x;
        OUTPUT_AT(arguments.scratch, entry + 2u * field + 1u) = value.y;
    }
#endif
}

void check_region(uint index)
{
    Pointer stated = pointer_to(element_address(arguments.filters, index, 12u));
    Pointer compressed = pointer_to(field_of(index, SRC_ADDRESS));
    Pointer plain = pointer_to(field_of(index, DST_ADDRESS));
    uint compressed_nbytes = at_most(field_of(index, COMPRESSED_SIZE), ~0u);
    uint plain_nbytes = at_most(field_of(index, DECOMPRESSED_SIZE), SHADER_TILE_NBYTES);
    uint status = STATUS_OF(index);
    bool are_known = INPUT_AT(stated, 0u) != 0u;
    bool sums_compressed = is_asked(CHECK_COMPRESSED) && are_known && status != STATUS_UNALIGNED;
    bool sums_plain =
        is_asked(CHECK_PLAIN) && (are_known || is_asked(CHECK_REPORTS)) && status == STATUS_OK;

    fill_products();
    if (invocation == 0u) {
        fill_powers();
        compressed_sum = plain_sum = 0u;
    }
    barrier();
    uvec2 sums = uvec2(sum_words(false, compressed, sums_compressed ? compressed_nbytes / 4u : 0u),
                       sum_words(true, plain, sums_plain ? plain_nbytes / 4u : 0u));
    sums = multiply(sums, powers[WIDTH - 1u - invocation]);
    atomicXor(compressed_sum, sums.x);
    atomicXor(plain_sum, sums.y);
    barrier();

    if (invocation == 0u) {
        if (sums_plain) {
            uint crc = finish(true, plain, plain_nbytes, plain_sum);
            if (are_known && crc != INPUT_AT(stated, 2u))
                status = STATUS_GPU_MISMATCH;
            if (is_asked(CHECK_REPORTS))
                OUTPUT_AT(pointer_to(element_address(arguments.scratch, index, 4u)), 0u) = crc;
        }
        // Damage explains any other fault.
        if (sums_compressed &&
            finish(false, compressed, compressed_nbytes, compressed_sum) != INPUT_AT(stated, 1u))
            status = STATUS_DAMAGED;
        STATUS_OF(index) = status;
        if (is_asked(CHECK_ADMITS) && status == STATUS_OK)
            admit(index);
    }
}

void main()
{
    uint index = arguments.first + gl_WorkGroupID.x;
    if (index < end_of_regions())
        check_region(index);
}
