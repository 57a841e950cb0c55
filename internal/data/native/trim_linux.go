package native

import (
	"sync"

	"github.com/ebitengine/purego"
)

var mallocTrim = sync.OnceValue(func() uintptr {
	address, _ := purego.Dlsym(purego.RTLD_DEFAULT, "malloc_trim") // only glibc has it
	return address
})

// Trim gives the memory that libraries have freed back to the system. glibc keeps
// it for the thread that freed it, and a goroutine's next call may run on another.
func Trim() {
	if address := mallocTrim(); address != 0 {
		purego.SyscallN(address, 0)
	}
}
