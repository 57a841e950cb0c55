package methodtest_test

import (
	"testing"

	"github.com/tdbench/tdbench/methods/methodtest"
)

func TestASchemeConforms(t *testing.T) { methodtest.Run(t, "prequalified") }
