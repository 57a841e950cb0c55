package library

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const content = "mpc.version = '2';\nmpc.baseMVA = 100;\n"

func sample(url string) File {
	return File{Name: "case.m", URL: url, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}
}

// wantInstall checks that a file is installed whole or, after the error wanted, not at all.
func wantInstall(t *testing.T, f File, from, want string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "data")
	err := f.Install(t.Context(), dir, from)
	got, _ := os.ReadFile(filepath.Join(dir, f.Name))
	if want == "" && (err != nil || string(got) != content || f.Check(dir) != nil) {
		t.Errorf("from %s%s: got %q and %v", from, f.URL, got, err)
	} else if left, _ := os.ReadDir(dir); want != "" && (err == nil || !strings.Contains(err.Error(), want) || len(left) > 0) {
		t.Errorf("from %s%s: got %v and the files %v, want %q and none", from, f.URL, err, left, want)
	}
}

func TestDownload(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/good/case.m":
			fmt.Fprint(w, content)
		case "/moved":
			http.Redirect(w, r, "/good/case.m", http.StatusFound)
		case "/login":
			fmt.Fprint(w, "<html>Please log in</html>")
		case "/cut":
			w.Header().Set("Content-Length", fmt.Sprint(len(content)))
			fmt.Fprint(w, content[:9])
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	for path, want := range map[string]string{
		"/good/case.m": "", "/moved": "", "/login": "is not the file that the library names", "/cut": "broke off", "/gone": "404",
	} {
		wantInstall(t, sample(server.URL+path), "", want)
	}
	wantInstall(t, sample(server.URL+"/gone"), server.URL+"/good/", "")
}

func TestLocalCopy(t *testing.T) {
	folder := func(files ...string) string {
		dir := t.TempDir()
		for i := 0; i < len(files); i += 2 {
			path := filepath.Join(dir, files[i])
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil || os.WriteFile(path, []byte(files[i+1]), 0o666) != nil {
				t.Fatal("cannot write", path)
			}
		}
		return dir
	}
	f := sample("")
	wantInstall(t, f, folder("a/case.m", "another version", "b/c/case.m", content), "")
	wantInstall(t, f, folder("case.m", strings.ReplaceAll(content, "\n", "\r\n")), "")
	wantInstall(t, f, filepath.Join(folder("case.m", content), "case.m"), "")
	wantInstall(t, f, folder("case.m", content+"%"), "its SHA-256 is")
	wantInstall(t, f, folder("other.m", content), "there is no file of that name")
	wantInstall(t, f, filepath.Join(t.TempDir(), "absent"), "absent")
	if err := f.Check(folder("case.m", content[1:])); err == nil {
		t.Error("a damaged file passes the check")
	}
}

func TestBuiltFolder(t *testing.T) {
	// A script stands in for Python. Its third argument is the folder.
	python := func(script string) {
		path := filepath.Join(t.TempDir(), "python")
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script), 0o777); err != nil {
			t.Fatal(err)
		}
		t.Setenv(PythonVariable, path)
	}
	if runtime.GOOS == "windows" {
		t.Skip("this needs a shell")
	}
	f := File{Name: "grid", SimBench: &SimBench{}, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte("dsos/buses.csv 6\nbus\n1\n")))}
	python(`echo Traceback; echo "No module named 'simbench'" >&2; exit 1`)
	wantInstall(t, f, "", "No module named 'simbench'\n  it needs the Python package")
	python(`mkdir -p $3/dsos; printf 'bus\n2\n' >$3/dsos/buses.csv`)
	wantInstall(t, f, "", "its SHA-256 is")

	python(`mkdir -p $3/dsos; printf 'bus\r\n1\r\n' >$3/dsos/buses.csv; echo name: grid >$3/experiment.yaml`)
	dir := t.TempDir()
	for range 2 {
		if err := errors.Join(f.Install(t.Context(), dir, ""), f.Check(dir)); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, "grid", "dsos", "pv.csv"), []byte("id\n"), 0o666); err != nil || f.Check(dir) == nil {
			t.Errorf("a folder with one more table passes the check: %v", err)
		}
	}
}
