"""Files on disk: reading an untrusted folder, and the caches."""
