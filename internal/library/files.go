package library

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// File is a public file that an instance needs, and that tdbench does not ship. With
// SimBench set, it is a case folder that is built on the user's machine.
type File struct {
	Name   string `json:"name"`
	URL    string `json:"url"`
	SHA256 string `json:"sha256"`
	Credit string `json:"credit"` // its authors and terms

	SimBench *SimBench `json:"simbench,omitempty"`
}

// filesOf returns the public files that some settings name, or name a folder in.
func filesOf(settings map[string]any, public map[string]File) []File {
	files := []File{}
	for _, key := range []string{"transmission", "units", "feeder"} {
		values, listed := settings[key].([]any)
		if !listed {
			values = []any{settings[key]}
		}
		for _, value := range values {
			name, _, _ := strings.Cut(fmt.Sprint(value), "/")
			f, ok := public[name]
			f.Name = name
			if ok && !slices.Contains(files, f) {
				files = append(files, f)
			}
		}
	}
	return files
}

// DirVariable names the environment variable that overrides Dir.
const DirVariable = "TDBENCH_DATA"

// Dir returns the folder that holds the public files.
func Dir() (string, error) {
	if dir := os.Getenv(DirVariable); dir != "" {
		return filepath.Abs(dir)
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%w; set %s to a folder for the public files", err, DirVariable)
	}
	return filepath.Join(dir, "tdbench", "data"), nil
}

// Check returns an error unless dir holds the file, unchanged.
func (f File) Check(dir string) error {
	_, err := f.read(filepath.Join(dir, f.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the public file %s is not in %s", f.Name, dir)
	}
	return err
}

// remedy tells a user how to get the file.
func (f File) remedy() string {
	if f.SimBench != nil {
		return "`tdbench setup instances real` builds it"
	}
	return "`tdbench setup instances` fetches it, or takes it --from a folder"
}

// read returns the file's text. A copy may have other line ends, as git gives it
// on Windows, or be packed.
func (f File) read(path string) ([]byte, error) {
	if f.SimBench != nil {
		tables, err := readTables(path)
		if err != nil {
			return nil, err
		}
		return tables, f.verify(path, tables)
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return []byte(text), f.verify(path, []byte(text))
}

func (f File) verify(place string, data []byte) error {
	if sum := fmt.Sprintf("%x", sha256.Sum256(data)); sum != f.SHA256 {
		return fmt.Errorf("%s is not the file that the library names: its SHA-256 is %s, not %s", place, sum, f.SHA256)
	}
	return nil
}

// Install puts the file into dir. It takes it from its source if from is empty,
// and else from that folder or a folder below it, or from that web address. A
// folder from SimBench is always built.
func (f File) Install(ctx context.Context, dir, from string) (err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var data []byte
	switch {
	case f.SimBench != nil:
		return f.build(ctx, dir)
	case from == "":
		data, err = f.download(ctx, f.URL)
	case strings.HasPrefix(from, "http://") || strings.HasPrefix(from, "https://"):
		data, err = f.download(ctx, strings.TrimSuffix(from, "/")+"/"+f.Name)
	default:
		data, err = f.find(ctx, from)
	}
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, f.Name), data)
}

const downloadTime = 2 * time.Minute

func (f File) download(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := (&http.Client{Timeout: downloadTime}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // only read from
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: the server says %s", url, response.Status)
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, textfile.MaxBytes))
	if err != nil {
		return nil, fmt.Errorf("%s: the download broke off: %w", url, err)
	}
	return data, f.verify(url, data)
}

// find returns the first file under root that has f's name and contents.
func (f File) find(ctx context.Context, root string) (data []byte, err error) {
	resolved, err := filepath.EvalSymlinks(root)
	if err != nil {
		return nil, err
	}
	missed := fmt.Errorf("there is no file of that name in or below %s", root)
	err = filepath.WalkDir(resolved, func(path string, entry fs.DirEntry, err error) error {
		// A folder that cannot be read is passed over.
		if err == nil && !entry.IsDir() && strings.EqualFold(textfile.Unpacked(entry.Name()), f.Name) {
			data, missed = f.read(path)
			if missed == nil {
				return fs.SkipAll
			}
		}
		return ctx.Err()
	})
	return data, errors.Join(err, missed)
}
