// Moves bits and bytes about, in forms that compilers make few instructions of.

// The bits of `b` where the mask has ones, and else those of `a`.
uint blend(uint a, uint b, uint mask)
{
    return a ^ (a ^ b) & mask;
}

// Both take `nbits` modulo 32.
uint rotate_left(uint word, uint nbits)
{
    return word << nbits % 32u | word >> (32u - nbits) % 32u;
}

uint rotate_right(uint word, uint nbits)
{
    return word >> nbits % 32u | word << (32u - nbits) % 32u;
}

// The word that starts `nbytes` into `low` and runs on into `high`. For 0, pass one word as both.
uint across(uint low, uint high, uint nbytes)
{
    return low >> 8u * nbytes | high << (32u - 8u * nbytes) % 32u;
}

// A word of one byte from each of `words`. Only the low 2 bits of a position count.
uint pick_bytes(uvec4 words, uvec4 positions)
{
    uint word = 0u;
    [[unroll]] for (uint i = 0u; i < 4u; i++) {
        uint turned = rotate_right(words[i], 8u * positions[i] - 8u * i);
        word = i == 0u ? turned : blend(word, turned, 0xFFu << 8u * i);
    }
    return word;
}
