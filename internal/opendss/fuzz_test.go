package opendss

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var smallVocabulary = vocabulary{
	commands: strings.Fields("new edit more m ~ select save show solve enable disable compile set open redirect ? clear " +
		"calcvoltagebases export capacity cd doscmd estimate _solvedirect batchedit var"),
	options: strings.Fields("mode number editor loadmult voltagebases basefrequency datapath log defaultbasefrequency"),
	properties: map[string]names{
		"generator": strings.Fields("phases bus1 kv kw usermodel shaftmodel debugtrace"),
		"loadshape": strings.Fields("npts mult csvfile sngfile dblfile action memorymapping"),
	},
}

// standIn takes the engine's place, and fails the test if it is given what a
// script may not do. Its words never name a path outside the folder they start from.
type standIn struct {
	*testing.T
	class   string
	defined map[string]bool
	stored  map[string]bool
}

const token = `"[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|[^\s,=!]*`

var parameter = regexp.MustCompile(`^\s*(` + token + `)\s*(?:(=)\s*(` + token + `)\s*)?,?`)

func (*standIn) split(line string) (words []word) {
	unquote := func(text string) string {
		if text == "" {
			return ""
		}
		if i := strings.IndexByte(`"'([{`, text[0]); i >= 0 {
			return strings.TrimSuffix(text[1:], `"')]}`[i:i+1])
		}
		return text
	}
	for !strings.HasPrefix(line, "//") {
		m := parameter.FindStringSubmatch(line)
		w := word{text: unquote(m[1])}
		if m[2] != "" {
			w.name, w.text = w.text, unquote(m[3])
		}
		if w.text == "" {
			break
		}
		w.value = w.text
		if strings.Contains(w.text, "..") || strings.IndexAny(w.text, `/\`) == 0 {
			w.value = "outside"
		}
		words, line = append(words, w), line[len(m[0]):]
	}
	return words
}

func (s *standIn) execute(command string) error {
	words := s.split(command)
	if len(words) == 0 || strings.ContainsAny(command, "\x00\n") {
		s.Fatalf("the engine was given %q", command)
	}
	verb, object := "edit", ""
	if dot := strings.LastIndex(words[0].name, "."); dot >= 0 {
		object, words[0].name = words[0].name[:dot], words[0].name[dot+1:]
	} else if words[0].name == "" {
		verb, words = smallVocabulary.commands[smallVocabulary.commands.find(words[0].value)], words[1:]
		if len(words) > 0 && (verb == "new" || strings.HasSuffix(verb, "edit")) {
			object, words = words[0].value, words[1:]
		}
	}
	if class, _, ok := strings.Cut(object, "."); ok {
		s.class = strings.ToLower(class)
	}
	switch verb {
	case "save", "show", "export", "compile", "redirect", "cd", "doscmd", "estimate":
		s.Fatalf("the engine was given %q", command)
	case "set":
		s.inspect(command, smallVocabulary.options, words)
	case "new", "edit", "batchedit", "more", "m", "~":
		s.inspect(command, smallVocabulary.properties[s.class], words)
	}
	if verb == "new" && s.defined[object] {
		return engineError{duplicate, "defined again"}
	}
	s.defined[object] = true
	return nil
}

func (s *standIn) inspect(command string, known names, words []word) {
	known.spellOut(words)
	for _, w := range words {
		if !slices.Contains(known, w.name) {
			continue // which the engine refuses
		}
		switch w.name {
		case "usermodel", "shaftmodel":
			if strings.EqualFold(w.value, "none") {
				continue
			}
		case "csvfile", "sngfile", "dblfile":
			if s.stored[w.value] {
				continue
			}
		case "editor", "log", "datapath", "debugtrace", "memorymapping":
		default:
			continue
		}
		s.Fatalf("the engine was given %s in %q", w.name, command)
	}
}

func (s *standIn) store(name string, _ []byte) error {
	s.stored[name] = true
	if !filepath.IsLocal(name) {
		s.Fatalf("a file was stored as %q", name)
	}
	return nil
}

func (*standIn) announce(string)             {}
func (s *standIn) hasCircuit() bool          { return len(s.defined) > 0 }
func (s *standIn) activeClass() string       { return s.class }
func (*standIn) ties() (tie, untie []string) { return nil, nil }

// FuzzScript reads a master file that may name a second file, part.dss.
func FuzzScript(f *testing.F) {
	f.Add("Clear\nNew Circuit.a\nSet DefaultBaseFrequency=50 Log=yes\nRedirect PART\nCalcV\nSolve mode=yearly\nShow", "New Generator.g 1 b kw=5\x00\r\n~ debugtrace=yes")
	f.Add("/* a\nb */\nNew LoadShape.s npts=2 mult=(file=\"part.dss\", col=2) act=dblsave\nLoadShape.s.csvf=.\\Part.dss\nmemorymapping=yes", "1,1\n2,2\n")
	f.Add("CD .\nSet DataPath=x\nCompile [part.dss] ! a\nNew Generator.g kw={1 2 +} none\nNew Generator.g kv='1'\nDOScmd ls", "Redirect main.dss")
	f.Add("\xff\xfeN\x00e\x00w\x00 \x00a\x00.\x00b\x00", "")
	f.Add("BatchEdit Generator.a.* kw=1 x.so", "")
	dir := f.TempDir()
	master := filepath.Join(dir, "main.dss")
	f.Fuzz(func(t *testing.T, main, part string) {
		if err := errors.Join(os.WriteFile(master, []byte(main), 0o600), os.WriteFile(filepath.Join(dir, "part.dss"), []byte(part), 0o600)); err != nil {
			t.Fatal(err)
		}
		r := reader{
			interpreter: &standIn{T: t, defined: map[string]bool{}, stored: map[string]bool{}},
			vocabulary:  smallVocabulary, Source: &Source{}, snapshot: true,
		}
		r.Script.Data = map[string][]byte{}
		if err := r.redirect(master, true); err != nil && !strings.HasPrefix(err.Error(), dir) {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
