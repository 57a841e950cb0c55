package python_test

import (
	"fmt"
	"io/fs"

	"github.com/tdbench/tdbench/python"
)

func Example() {
	names, err := fs.Glob(python.Files, "*.py")
	fmt.Println(names, err)
	// Output: [example.py example_agent.py tdbench.py] <nil>
}
