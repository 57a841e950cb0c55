//go:build !linux

package native

// Trim does nothing: only glibc holds on to freed memory thread by thread.
func Trim() {}
