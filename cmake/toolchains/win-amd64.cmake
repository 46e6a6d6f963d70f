include(${CMAKE_CURRENT_LIST_DIR}/cross.cmake)
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
# evex512 adds no instruction to the baseline. It lets the kernels that ask for AVX-512 have its registers.
use_zig(x86_64-windows-gnu -mcpu=baseline+evex512)
set(CMAKE_RC_COMPILER ${tools}/zig/bin/zig)
set(CMAKE_RC_COMPILE_OBJECT "<CMAKE_RC_COMPILER> rc /:auto-includes gnu <DEFINES> <INCLUDES> /fo <OBJECT> -- <SOURCE>")
