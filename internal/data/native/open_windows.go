package native

import (
	"errors"
	"path/filepath"

	"golang.org/x/sys/windows"
)

func open(path string) (uintptr, error) {
	// The working folder is left out of the search: it holds users' data.
	flags := uintptr(windows.LOAD_LIBRARY_SEARCH_DEFAULT_DIRS)
	if filepath.IsAbs(path) {
		flags |= windows.LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR
	}
	lib, err := windows.LoadLibraryEx(path, 0, flags)
	if errors.Is(err, windows.ERROR_MOD_NOT_FOUND) && filepath.Base(path) == path {
		return 0, errNoFile
	}
	return uintptr(lib), err
}

func symbol(handle uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(handle), name)
}

func release(handle uintptr) { _ = windows.FreeLibrary(windows.Handle(handle)) }
