/// The library's whole interface. docs/architecture.md describes the messages.
///
/// Text is UTF-8. No exception crosses, and each side frees only its own memory. Runs on several threads at once are
/// safe.
#pragma once

#include <stddef.h>

#ifdef _WIN32
#define POTENTIAL_API __declspec(dllexport)
#else
#define POTENTIAL_API __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define POTENTIAL_INTERFACE_VERSION 1

typedef struct PotentialBytes {
    const void* data;
    size_t size;
} PotentialBytes;

/// JSON, in which {"$block": 0} stands for the first of the blocks, and so on.
typedef struct PotentialMessage {
    const char* json;
    const PotentialBytes* blocks;
    size_t block_count;
} PotentialMessage;

typedef struct PotentialHost {
    /// Is called on the run's own thread alone. The answer must stay valid until the next call, or the run's end.
    void (*ask)(void* context, const PotentialMessage* question, PotentialMessage* answer);
    void* context;
    /// The host sets this to 1, from any thread, to cancel the run.
    int stop;
} PotentialHost;

POTENTIAL_API int potential_interface_version(void);

// These return JSON for potential_free, with an "error" if they failed; or NULL if there is no memory even for that.

/// The tools, with their parameters and outputs.
POTENTIAL_API char* potential_describe(void);
/// Gives the results that are numbers or text. The others have gone to the host.
POTENTIAL_API char* potential_run(const char* tool, const char* arguments, PotentialHost* host);
/// The layers that a model was fitted with. The start of its file will do.
POTENTIAL_API char* potential_model_layers(const char* text, size_t size);
/// The owners of a model's outlets.
POTENTIAL_API char* potential_model_owners(const char* text, size_t size);

POTENTIAL_API void potential_free(char* json);

#ifdef __cplusplus
}
#endif
