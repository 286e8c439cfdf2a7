package provider

import (
	"net/http"
	"slices"
	"strings"

	"handrail/shared/guardrail"
)

// Image is an inline image that a service can take.
type Image struct {
	// Format is the MIME subtype, such as "png".
	Format string
	Data   []byte
}

// ImageLimits is what a service takes as an image.
type ImageLimits struct {
	Formats   []string
	Megabytes int
}

// Sort divides the fields that spec sees into texts and images. It fails if one
// is neither, or is an image outside the limits.
func (l ImageLimits) Sort(spec guardrail.Spec, content guardrail.Content) (texts []guardrail.Field, images []Image, err error) {
	for _, field := range content.Fields(spec.ContentTypes...) {
		if field.IsTextFor(spec.ContentTypes) {
			texts = append(texts, field)
			continue
		}
		format := imageFormat(field.File)
		if field.Type != guardrail.Image || len(field.File.Data) == 0 || !slices.Contains(l.Formats, format) {
			return nil, nil, field.Uninspectable()
		}
		if len(field.File.Data) > l.Megabytes<<20 {
			return nil, nil, guardrail.Errorf(guardrail.ProviderRejected, "cannot inspect an image of %d bytes: the provider's limit is %d MB", len(field.File.Data), l.Megabytes)
		}
		images = append(images, Image{Format: format, Data: field.File.Data})
	}
	return texts, images, nil
}

// imageFormat trusts the bytes over the label, as the services do.
func imageFormat(file *guardrail.File) string {
	if format, ok := strings.CutPrefix(http.DetectContentType(file.Data), "image/"); ok {
		return format
	}
	return strings.Replace(strings.TrimPrefix(file.MIMEType, "image/"), "jpg", "jpeg", 1)
}
