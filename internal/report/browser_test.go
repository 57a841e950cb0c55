package report

import (
	"context"
	"errors"
	"fmt"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
)

func chromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("TDBENCH_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	fixture.Missing(t, errors.New("no Chromium is on the PATH"))
	return ""
}

// TestPageInBrowser opens report.html in a frame as wide as a phone, where
// testdata/drive.js clicks on it.
func TestPageInBrowser(t *testing.T) {
	browser, dir := chromium(t), t.TempDir()
	const name = `</script><script>document.title = 1</script> & "a_b"`
	m := manifest("scaling")
	m.Name, m.Spec, m.Commit = name, name, strings.Repeat("0", 64)
	runs := []result.Record{
		record("slr", 2, 9e-3), record(name, 2, 1e-10),
		record("slr", 10, 0), record(name, 10, 0, ended(result.Failed, name)), record("admm", 10, 0.2),
	}
	if err := Write(dir, m, runs, nil); err != nil {
		t.Fatal(err)
	}
	script, err := os.ReadFile("testdata/drive.js")
	if err != nil {
		t.Fatal(err)
	}
	driver := filepath.Join(dir, "driver.html")
	if err := os.WriteFile(driver, fmt.Appendf(nil, `<!DOCTYPE html><meta charset="utf-8"><iframe width="360" height="500" srcdoc="%s"></iframe><pre></pre><script>%s</script>`,
		html.EscapeString(readFolder(t, dir)["report.html"]), script), 0o666); err != nil {
		t.Fatal(err)
	}

	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom"}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(driver), "/")}
	cmd := exec.CommandContext(ctx, browser, append(args, address.String())...)
	var log strings.Builder
	cmd.Stderr, cmd.WaitDelay = &log, 10*time.Second
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	_, seen, _ := strings.Cut(string(dom), "<pre>")
	seen, _, _ = strings.Cut(seen, "</pre>")

	want := []string{
		"first: Findings", "title: " + name, "scripts: 2", "images: true", "outside: 0", "fits: true",
		"Gap ascending: 0 1.0e-10 9.0e-3 2.0e-1 n/a",
		"Gap descending: 2.0e-1 9.0e-3 1.0e-10 0 n/a",
		"DSOs ascending: 2 2 10 10 10",
		"DSOs descending: 10 10 10 2 2",
		"lines: slr, " + name, "lines: " + name, "lines: admm", "lines: slr, admm",
		"chart: Certified gap (relative) against Total time (s)",
		"lmps: Bus 1, with coordination: 15; Bus 2, with coordination: 16",
		"exchanges: Bus 2, with coordination: -110",
		"numbers: true",
	}
	if diff := cmp.Diff(want, strings.Split(html.UnescapeString(seen), "\n")); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}
