package store

import (
	"context"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// Lock waits until no other process is running an experiment in the folder. A
// shared lock admits other shared ones. waiting is called if there is a wait.
//
// The operating system releases the lock of a killed process. Where the file
// system has no locks, as on some clusters, Lock succeeds: two processes may
// then repeat each other's work, but atomic writes keep the records whole.
func (f Folder) Lock(ctx context.Context, shared bool, waiting func()) (unlock func(), err error) {
	return f.lock(ctx, "run.lock", shared, waiting)
}

func (f Folder) lock(ctx context.Context, name string, shared bool, waiting func()) (unlock func(), err error) {
	if err := os.MkdirAll(f.path(privateDir), 0o777); err != nil {
		return nil, err
	}
	// NFS grants an exclusive lock only on a file that is open for writing.
	l := flock.New(f.path(privateDir, name), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	try := l.TryLock
	if shared {
		try = l.TryRLock
	}
	for first := true; ; first = false {
		if locked, unsupported := try(); locked || unsupported != nil {
			return func() { _ = l.Close() }, nil //nolint:nilerr // see Lock
		}
		if first && waiting != nil {
			waiting()
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}
