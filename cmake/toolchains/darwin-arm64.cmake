include(${CMAKE_CURRENT_LIST_DIR}/cross.cmake)
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_PROCESSOR arm64)
set(CMAKE_SYSTEM_VERSION 20)  # macOS 11
use_zig(aarch64-macos.11.0)
set(CMAKE_MODULE_LINKER_FLAGS_INIT -shared)  # zig does not know -bundle.
set(CMAKE_INSTALL_NAME_TOOL llvm-install-name-tool-14)
