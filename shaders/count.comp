// Sizes the dispatch of an indirect decode: one workgroup for each region.
#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 1) in;

layout(buffer_reference, buffer_reference_align = 4, std430) buffer Word {
    uint value;
};

// struct shader_arguments, with a VkDispatchIndirectCommand in place of the table.
layout(push_constant, std430) uniform Arguments {
    Word nworkgroups, count, unused;
    uint max_count;
} arguments;

void main()
{
    arguments.nworkgroups.value = min(arguments.count.value, arguments.max_count);
}
