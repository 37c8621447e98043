// An application's own work, which shows each piece of the state that it was given.
#version 450

layout(local_size_x = 1) in;

layout(push_constant) uniform Constants {
    uint words[10]; // more than the layer's own
} constants;

layout(set = 0, binding = 0) writeonly buffer ByDynamicOffset {
    uint results[];
};

layout(set = 1, binding = 0) readonly buffer ByPushDescriptor {
    uint input_word;
};

void main()
{
    for (int i = 0; i < 10; i++)
        results[i] = constants.words[i];
    results[10] = input_word;
}
