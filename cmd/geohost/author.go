package main

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/verify/conform"
	"github.com/geohost/geohost/sdk"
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

func (a *app) checkPluginCommand() *cobra.Command {
	var pairs []string
	var pipeline string
	trials := conform.DefaultTrials
	cmd := &cobra.Command{
		Use:     "check NAME[.KIND]",
		Short:   "Try the laws on a plugin's oracles, and print the smallest failing input",
		Example: "  geohost plugin check points\n  geohost plugin check torus --pipeline config/torus.yaml",
		Args:    oneArgument("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			p, with := new(config.Pipeline), map[string]any{}
			if pipeline != "" {
				if p, err = config.Load(pipeline); err != nil {
					return err
				}
			}
			for _, pair := range pairs {
				key, value, _ := strings.Cut(pair, "=")
				with[key] = value
			}
			name, only, _ := strings.Cut(args[0], ".")
			return a.withHost(cmd, p, func(ctx context.Context, h *host.Host) error {
				plugin, err := h.Plugin(ctx, name)
				var rows [][]string
				for _, kind := range plugin.Oracles {
					if only != "" && only != kind.Name {
						continue
					}
					if accepted, failure := conform.Kind(sdk.WithReporter(ctx, nil), kind, with, max(trials, 1)); failure != nil {
						err = errors.Join(err, fmt.Errorf("%s.%s: %v", name, kind.Name, failure))
					} else {
						rows = append(rows, []string{name + "." + kind.Name, fmt.Sprintf("ok, %d trials", accepted)})
					}
				}
				if err == nil && rows == nil && only != "" {
					return usageError("%s has no oracle kind %q", name, only)
				} else if err == nil && rows == nil {
					a.console.Note(name + " has no oracle kinds, so there is nothing to check")
				}
				return errors.Join(printTable(cmd.OutOrStdout(), rows), err)
			})
		},
	}
	cmd.Flags().StringArrayVar(&pairs, "with", nil, "a parameter of the kinds, as `key=value`; may be repeated")
	cmd.Flags().StringVar(&pipeline, "pipeline", "", "a pipeline `file` that says how to start the plugin")
	cmd.Flags().IntVar(&trials, "trials", trials, "the `number` of data sets for each kind")
	return cmd
}
