"""Control of published results: signatures, the lock, restatements, verification and the archive."""
