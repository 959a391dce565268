package main

import (
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

//go:embed scaffold
var scaffold embed.FS

const sdkModule = "github.com/geohost/geohost"

func (a *app) newPluginCommand() *cobra.Command {
	var checkout string
	cmd := &cobra.Command{
		Use:     "new NAME --sdk PATH",
		Short:   "Write a small working plugin in ./geohost-plugin-NAME",
		Example: "  geohost plugin new rings --sdk ~/src/geohost",
		Args:    oneArgument("NAME"),
		RunE: func(_ *cobra.Command, args []string) error {
			name := args[0]
			dir := "geohost-plugin-" + name
			files, err := scaffoldFiles(name, checkout)
			if err != nil {
				return err
			}
			if err := os.Mkdir(dir, 0o777); err != nil {
				return usageError("%w", err)
			}
			for file, text := range files {
				if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o666); err != nil {
					return errors.Join(err, os.RemoveAll(dir))
				}
			}
			a.console.Note(fmt.Sprintf("wrote %s; next: cd %[1]s && go test && go build && geohost kcenter --plugin-dir . --oracle %s.circle -k 4", dir, name))
			return nil
		},
	}
	cmd.Flags().StringVar(&checkout, "sdk", "", "the `folder` of a clone of geohost")
	cobra.CheckErr(cmd.MarkFlagRequired("sdk"))
	return cmd
}

// scaffoldFiles starts the module with the SDK's own requirements, so that it builds as it is.
func scaffoldFiles(name, checkout string) (map[string]string, error) {
	if !regexp.MustCompile(`^[a-z][a-z0-9_-]*$`).MatchString(name) || name == "host" {
		return nil, usageError("%q will not do as a name: use lower-case letters, digits, - and _, and not \"host\"", name)
	}
	checkout, absErr := filepath.Abs(checkout)
	module, moduleErr := os.ReadFile(filepath.Join(checkout, "go.mod"))
	sums, sumsErr := os.ReadFile(filepath.Join(checkout, "go.sum"))
	first, requirements, _ := strings.Cut(string(module), "\n")
	if errors.Join(absErr, moduleErr, sumsErr) != nil || strings.TrimSpace(first) != "module "+sdkModule {
		return nil, usageError("--sdk: %s is not a clone of geohost", checkout)
	}
	files := map[string]string{
		"go.sum": string(sums),
		"go.mod": fmt.Sprintf("module geohost-plugin-%s\n%s\nrequire %s v0.0.0\n\nreplace %[3]s => %s\n", name, requirements, sdkModule, strconv.Quote(checkout)),
	}
	for _, file := range []string{"main.go", "main_test.go"} {
		text, err := scaffold.ReadFile("scaffold/" + file + ".txt")
		if err != nil {
			return nil, err
		}
		files[file] = strings.ReplaceAll(string(text), "PLUGINNAME", name)
	}
	return files, nil
}
