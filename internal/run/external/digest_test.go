//go:build unix

package external

import "testing"

func digest(t *testing.T, dir string, command ...string) string {
	t.Helper()
	d, err := Digest(Config{Command: command, Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestDigestFollowsTheCode(t *testing.T) {
	project := map[string]string{
		"mine.py":             "import steps\nfrom rules.deep import one\nopen('log.txt')\n# venv",
		"steps.py":            "import norms",
		"norms.py":            "",
		"rules/deep/one.py":   "",
		"venv/pyvenv.cfg":     "",
		"venv/lib/package.py": "",
		"other.py":            "",
		"step.py":             "",
		"log.txt":             "",
		"picky.py":            "importlib.import_module(name)",
		"sub/far.py":          "import near",
		"sub/near.py":         "",
		"solve.m":             "kit.update(x)",
		"+kit/update.m":       "",
		"program":             "\x00",
	}
	// Each command's interpreter stands for any other, which may not be installed.
	for _, test := range []struct {
		command   []string
		covers    []string
		leavesOut []string
	}{
		{
			command:   []string{"sh", "mine.py"},
			covers:    []string{"mine.py", "steps.py", "norms.py", "rules/deep/one.py", "rules/new.py"},
			leavesOut: []string{"other.py", "step.py", "new.py", "log.txt", "venv/lib/package.py", "results/mine/runs.csv"},
		},
		{command: []string{"sh", "-m", "mine"}, covers: []string{"mine.py", "norms.py"}, leavesOut: []string{"other.py"}},
		{command: []string{"sh", "picky.py"}, covers: []string{"other.py"}, leavesOut: []string{"log.txt"}},
		{command: []string{"sh", "sub/far.py"}, covers: []string{"sub/near.py"}, leavesOut: []string{"mine.py"}},
		{command: []string{"sh", "-batch", "solve"}, covers: []string{"solve.m", "+kit/update.m"}},
		{command: []string{"./program", "log.txt"}, covers: []string{"program", "log.txt"}},
	} {
		dir := t.TempDir()
		writeFiles(t, dir, project)
		before := digest(t, dir, test.command...)
		elsewhere := t.TempDir()
		writeFiles(t, elsewhere, project)
		if digest(t, elsewhere, test.command...) != before {
			t.Errorf("%v: the digest depends on the folder", test.command)
		}
		for i, name := range append(test.covers, test.leavesOut...) {
			writeFiles(t, dir, map[string]string{name: project[name] + "\n"})
			after := digest(t, dir, test.command...)
			if changed := after != before; changed != (i < len(test.covers)) {
				t.Errorf("%v: editing %s changed the digest: %t", test.command, name, changed)
			}
			before = after
		}
	}
}

func TestDigestTellsArgumentsApart(t *testing.T) {
	if dir := t.TempDir(); digest(t, dir, "sh", "a b") == digest(t, dir, "sh", "a", "b") {
		t.Error("two commands have one digest")
	}
}

func TestDigestOfWhatIsMissing(t *testing.T) {
	for want, command := range map[string][]string{
		"tdbench-no-such-program": {"tdbench-no-such-program"},
		"cannot run the command":  {"./mine"},
		"mine.py: no such file":   {"sh", "mine.py"},
	} {
		_, err := Digest(Config{Command: command, Dir: t.TempDir()})
		wantError(t, err, want)
	}
}
