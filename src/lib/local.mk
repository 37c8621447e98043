CORE_FILES += \
	src/lib/backend/backend.c src/lib/backend/backend.h \
	src/lib/backend/checksum.c src/lib/backend/checksum.h \
	src/lib/backend/cpu.c \
	src/lib/backend/gpu.c src/lib/backend/gpu.h \
	src/lib/vulkan/method.h \
	src/lib/base/batch.c src/lib/base/batch.h \
	src/lib/base/buffer.c src/lib/base/buffer.h \
	src/lib/base/bytes.h \
	src/lib/base/clock.h \
	src/lib/base/compiler.h \
	src/lib/base/error.c src/lib/base/error.h \
	src/lib/base/gdeflate.h \
	src/lib/base/vector.h \
	src/lib/os/cpu.c src/lib/os/cpu.h \
	src/lib/os/file.h \
	src/lib/os/thread.h \
	src/lib/pack/names.c src/lib/pack/names.h \
	src/lib/pack/pack.c src/lib/pack/pack.h \
	src/lib/stream/pool.c src/lib/stream/pool.h \
	src/lib/stream/reader.c src/lib/stream/reader.h \
	src/lib/stream/ring.c src/lib/stream/ring.h \
	src/lib/stream/writer.c src/lib/stream/writer.h

if WINDOWS
CORE_FILES += src/lib/os/windows.h src/lib/os/windows_file.c
else
CORE_FILES += src/lib/os/posix_file.c
endif
