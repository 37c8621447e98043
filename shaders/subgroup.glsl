// The invocations that decode one tile, and their verdict on it.
//
// The workgroup is one subgroup, or its first WIDTH invocations. Every function in this shader is
// called by all of them together, and variables marked "uniform" have the same value in each.
//
// Vulkan promises that invocations which part meet again only if they were all together before,
// and all leave by the end of the `if` or loop. So nothing here returns early, breaks or continues,
// and only a uniform condition may guard a subgroup operation.

layout(local_size_x_id = SHADER_WIDTH_ID) in;
const uint WIDTH = gl_WorkGroupSize.x;

#define invocation gl_SubgroupInvocationID

uint status; // uniform: the first fault found

// A slice is as many of the tile's lanes as step at once. At width 64, half the invocations have
// none, and help with the output only.
const uint NLANES = 32u;
const uint SLICE_NLANES = WIDTH < NLANES ? WIDTH : NLANES;

bool has_lane()
{
    return WIDTH <= NLANES || invocation < NLANES;
}

// A set of invocations that have a lane, one bit for each.
uint those_with(bool condition)
{
    bool counts = has_lane();
    return subgroupBallot(condition && counts).x;
}

uint those_before(uint set)
{
    return set & ((1u << invocation % NLANES) - 1u);
}

bool has_any(bool condition)
{
    uvec4 set = subgroupBallot(condition);
    return (set.x | (WIDTH > NLANES ? set.y : 0u)) != 0u;
}

#define from_last(value) subgroupShuffle(value, WIDTH - 1u)

// The value of the nearest earlier invocation that has one, or else the last one's `fallback`.
int inherit(bool has_value, int value, int fallback)
{
    int giver = WIDTH > NLANES ? max(subgroupExclusiveMax(has_value ? int(invocation) : -1), -1)
                               : findMSB(those_before(those_with(has_value)));
    return subgroupShuffle(invocation == WIDTH - 1u ? fallback : value, uint(giver) % WIDTH);
}

// Cheaper than subgroupBarrier(), which orders the accesses to buffers too.
#define wait_for_shared()                                                                          \
    controlBarrier(gl_ScopeSubgroup, gl_ScopeSubgroup, gl_StorageSemanticsShared,                  \
                   gl_SemanticsAcquireRelease)

// Some drivers run another subgroup size than they report.
bool is_one_subgroup()
{
    return subgroupAdd(invocation < WIDTH ? 1u : 0u) == WIDTH;
}

bool is_sound()
{
    return status == STATUS_OK;
}

// `condition` is uniform.
void refuse_if(bool condition, uint fault)
{
    status = condition && status == STATUS_OK ? fault : status;
}
