package host

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"reflect"

	"github.com/edsrzf/mmap-go"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/geofile"
	"github.com/geohost/geohost/sdk"
)

func saveOp() op {
	return op{
		AlgorithmKind: sdk.AlgorithmKind{Name: "save", Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanSave}},
		produce: func(_ *Host, ctx context.Context, j *job, to io.Writer) error {
			return geofile.Write(to, j.inputs[0].spec.Kind, func(w io.Writer) error { return sdk.Save(ctx, j.oracles[0], w) })
		},
	}
}

// isSaved reports whether the named data is a saved oracle.
func (h *Host) isSaved(data string) bool {
	path := h.pipeline.Data[data].Path
	return path != "" && path != "-" && geofile.Is(path)
}

// plainKind returns the kind that opens the named data as it is: the one that saved it, or else an index.
func (h *Host) plainKind(data string) (string, error) {
	spec := h.pipeline.Data[data]
	switch {
	case !h.isSaved(data) && spec.RadiusCol != "":
		return "balls.index", nil
	case !h.isSaved(data):
		return "points.index", nil
	}
	// The options for text may be there for the sake of a file of queries.
	spec.Path, spec.Delimiter, spec.Header, spec.Decimal, spec.Encoding, spec.SkipInvalid = "", "", "", "", "", false
	if !reflect.DeepEqual(spec, config.Data{}) {
		return "", invalid("data."+data, "%s is a saved oracle, whose columns and metric are fixed, and which keeps no text", h.pipeline.Data[data].Path)
	}
	file, err := geofile.Open(h.pipeline.Data[data].Path)
	if err != nil {
		return "", blame("data."+data, err)
	}
	return file.Kind, file.Close()
}

// load opens a saved oracle, while its checksums are verified.
func (h *Host) load(ctx context.Context, node *oracleNode) (sdk.Oracle, error) {
	file, err := geofile.Open(node.saved)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	verified := begin(func() (bool, error) { return true, file.Verify(ctx) })
	req := sdk.LoadRequest{Offset: geofile.HeaderSize}
	if req.Path, err = filepath.Abs(node.saved); err != nil {
		return nil, err
	}
	region, err := mmap.MapRegion(file.File, int(geofile.HeaderSize+file.Length), mmap.RDONLY, 0, 0)
	if err != nil {
		return nil, err
	}
	h.mapped, req.Bytes = append(h.mapped, region), region[geofile.HeaderSize:]
	oracle, loadErr := node.kind.Load(ctx, req)
	if _, err := verified.wait(ctx); err != nil {
		if closer, ok := oracle.(io.Closer); ok && loadErr == nil {
			_ = closer.Close()
		}
		return nil, err
	}
	if loadErr != nil {
		return nil, fmt.Errorf("%s: %w", node.saved, loadErr)
	}
	return oracle, nil
}
