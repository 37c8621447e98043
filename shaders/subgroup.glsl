// The invocations that decode one tile, and their verdict on it.
//
// The workgroup is one subgroup, or its first WIDTH invocations. Every function in this shader is
// called by all of them together, and variables marked "uniform" have the same value in each.

layout(local_size_x_id = SHADER_WIDTH_ID) in;
const uint WIDTH = gl_WorkGroupSize.x;

#define invocation gl_SubgroupInvocationID

uint status; // uniform: the first fault found

// A set of invocations, one bit for each.
uint those_with(bool condition)
{
    return subgroupBallot(condition).x;
}

uint those_before(uint set)
{
    return set & ((1u << invocation) - 1u);
}

uint from_last(uint value)
{
    return subgroupShuffle(value, WIDTH - 1u);
}

// The value of the nearest earlier invocation that has one, or else `fallback`.
uint inherit(bool has_value, uint value, uint fallback)
{
    uint givers = those_before(those_with(has_value));
    uint given = subgroupShuffle(value, uint(findMSB(givers | 1u)));
    return givers != 0u ? given : fallback;
}

// Some drivers run another subgroup size than they report.
bool is_one_subgroup()
{
    return those_with(true) == 0xFFFFFFFFu >> (32u - WIDTH);
}

bool is_sound()
{
    return status == STATUS_OK;
}

// `condition` is uniform.
void refuse_if(bool condition, uint fault)
{
    if (condition && is_sound())
        status = fault;
}

// Keeps the fault of the earliest invocation, which a serial decoder would have met first.
void refuse_earliest(uint fault)
{
    uint faulty = those_with(fault != STATUS_OK);
    if (faulty != 0u && is_sound())
        status = subgroupShuffle(fault, uint(findLSB(faulty)));
}
