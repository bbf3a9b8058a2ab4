"""Writes one small synthetic picture in every supported form, with encoders that share no code with our decoders.

Each folder holds files that must decode as its `twin.png` does: exactly, or closely if named `lossy-*`.
Needs numpy, pillow, tifffile, imagecodecs, pydicom and pyjpegls.
"""

import io
import struct
from pathlib import Path
from typing import Any

import imagecodecs
import jpeg_ls
import numpy as np
import pydicom
import tifffile
from numpy.typing import NDArray
from PIL import Image
from pydicom import uid
from pydicom.encaps import encapsulate

HERE = Path(__file__).parent
WIDTH, HEIGHT = 38, 27
Array = NDArray[Any]


def colour_picture() -> Array:
    """Gradients for the lossy codecs, noise for the adaptive ones, and a flat corner for those that code runs."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    smooth = np.stack([255 - 4 * x, 30 + 5 * y + x, 3 * x + 2 * y], axis=-1)
    noisy = smooth + np.random.default_rng(1).integers(-2, 3, smooth.shape)
    noisy[:6, :9] = (255, 30, 0)
    return np.asarray(noisy.clip(0, 255), dtype=np.uint8)


def write(name: str, content: Any) -> None:
    path = HERE / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)


def save(name: str, picture: Image.Image | Array, **options: Any) -> None:
    (HERE / name).parent.mkdir(exist_ok=True)
    (picture if isinstance(picture, Image.Image) else Image.fromarray(picture)).save(HERE / name, **options)


def tiff(name: str, samples: Array, **options: Any) -> None:
    tifffile.imwrite(HERE / name, samples, metadata=None, **options)


def dicom(name: str, like: Array, photometric: str, syntax: str, pixels: Any, **attributes: Any) -> None:
    """`pixels` is the value as stored, or a list of compressed frames."""
    data = pydicom.Dataset()
    data.file_meta = pydicom.FileMetaDataset()
    data.file_meta.TransferSyntaxUID = uid.UID(syntax)
    data.SOPClassUID, data.SOPInstanceUID = uid.SecondaryCaptureImageStorage, "2.25.1"
    data.Rows, data.Columns, data.SamplesPerPixel = HEIGHT, WIDTH, 3 if like.ndim == 3 else 1
    data.PhotometricInterpretation = photometric
    data.BitsAllocated = data.BitsStored = 8 * like.itemsize
    data.PixelRepresentation = int(like.dtype.kind == "i")
    data.ReferencedImageSequence = [pydicom.Dataset()]
    data.ReferencedImageSequence[0].Rows = 1
    data["ReferencedImageSequence"].is_undefined_length = True
    data.update(attributes)
    data.HighBit = attributes.get("HighBit", data.BitsStored - 1)
    if like.dtype.kind == "f":
        data.FloatPixelData = pixels
    else:
        data.PixelData = encapsulate(pixels, fragments_per_frame=2) if isinstance(pixels, list) else pixels
    data.save_as(HERE / name, enforce_file_format=True)


def subsampled_tiff(ycbcr: Array) -> bytes:
    """Uncompressed 2 x 2 subsampling, which neither Pillow nor tifffile writes."""
    blocks = np.pad(ycbcr, ((0, HEIGHT % 2), (0, 0), (0, 0)), "edge").reshape(-1, 2, WIDTH // 2, 2, 3).swapaxes(1, 2)
    blocks = blocks.reshape(-1, 4, 3)
    units = np.concatenate([blocks[..., 0], blocks[..., 1:].mean(1).round()], 1).astype(np.uint8).tobytes()
    tags = {256: WIDTH, 257: HEIGHT, 258: 8, 259: 1, 262: 6, 273: 8, 277: 3, 278: HEIGHT, 279: len(units)}
    entries = b"".join(struct.pack("<HHIHxx", tag, 3, 1, value) for tag, value in tags.items())
    return b"II*\0" + struct.pack("<I", 8 + len(units)) + units + struct.pack("<H", len(tags)) + entries + bytes(4)


def colour_files(rgb: Array) -> None:
    picture, planes = Image.fromarray(rgb), rgb.transpose(2, 0, 1)
    for name in ["twin.png", "plain.bmp", "binary.ppm", "boxed.jp2", "bare.j2k"]:
        save(f"colour/{name}", rgb, mct=1)
    save("colour/lossless.webp", rgb, lossless=True)
    save("colour/lossy-photo.webp", rgb, quality=95)
    save("colour/opaque.png", picture.convert("RGBA"))
    write("colour/ascii.ppm", f"P3\n# a comment\n{WIDTH} {HEIGHT}\n255\n{' '.join(map(str, rgb.flat))}\n".encode())
    write("colour/sixteen.png", imagecodecs.png_encode(rgb.astype(np.uint16) * 257))
    save("colour/tiled.jp2", rgb, tile_size=(16, 16), num_resolutions=3)
    save("colour/lossy-wavelet.jp2", rgb, irreversible=True, mct=1)
    for sampling in ["444", "422", "420", "440", "411"]:
        write(f"colour/lossy-{sampling}.jpg", imagecodecs.jpeg8_encode(rgb, 95, subsampling=sampling))
    save("colour/lossy-progressive.jpg", rgb, quality=95, progressive=True)
    save("colour/lossy-restarts.jpg", rgb, quality=95, restart_marker_blocks=2)
    save("colour/lossy-rgb.jpg", rgb, quality=95, keep_rgb=True)
    save("colour/lossy-cmyk.jpg", picture.convert("CMYK"), quality=95)
    inverted_inks = 255 - np.asarray(picture.convert("CMYK"))
    write("colour/lossy-ycck.jpg", imagecodecs.jpeg8_encode(inverted_inks, 95, colorspace="CMYK", outcolorspace="YCCK"))
    save("colour/cmyk.tif", picture.convert("CMYK"))
    save("colour/lossy-ycbcr.tif", picture.convert("YCbCr"))
    save("colour/lossy-jpeg-rgb.tif", rgb, compression="jpeg", quality=95)
    write("colour/lossy-ycbcr-subsampled.tif", subsampled_tiff(np.asarray(picture.convert("YCbCr"))))
    tiff("colour/lossy-jpeg-tiles.tif", rgb, compression="jpeg", tile=(16, 16))
    tiff("colour/lzw.tif", rgb, compression="lzw", predictor=True, rowsperstrip=8)
    tiff("colour/big-endian-bigtiff.tif", rgb, bigtiff=True, byteorder=">", compression="packbits")
    tiff("colour/tiled.tif", rgb, tile=(16, 16), compression="zlib")
    tiff("colour/planar-tiled.tif", planes, photometric="rgb", planarconfig="separate", tile=(16, 16))
    tiff("colour/planar.tif", planes, photometric="rgb", planarconfig="separate", rowsperstrip=8)
    tiff("colour/float.tif", (rgb / 255).astype(np.float32), photometric="rgb", compression="zlib", predictor=True)


def colour_dicom_files(rgb: Array) -> None:
    ycbcr = np.asarray(Image.fromarray(rgb).convert("YCbCr"))
    dicom("colour/deflated.dcm", rgb, "RGB", uid.DeflatedExplicitVRLittleEndian, rgb.tobytes())
    planes = ycbcr.transpose(2, 0, 1).tobytes()
    dicom("colour/lossy-ybr-planar.dcm", rgb, "YBR_FULL", uid.ImplicitVRLittleEndian, planes, PlanarConfiguration=1)
    pairs = ycbcr.reshape(-1, 6)[:, [0, 3, 1, 2]].tobytes()
    dicom("colour/lossy-ybr-422.dcm", rgb, "YBR_FULL_422", uid.ExplicitVRLittleEndian, pairs)
    dicom(
        "colour/lossy-ybr-rle.dcm", rgb, "YBR_FULL", uid.ExplicitVRLittleEndian, ycbcr.tobytes(), PlanarConfiguration=0
    )
    data = pydicom.dcmread(HERE / "colour/lossy-ybr-rle.dcm")
    data.compress(uid.RLELossless, generate_instance_uid=False)
    data.save_as(HERE / "colour/lossy-ybr-rle.dcm")
    for mode, name in enumerate(["planes", "lines", "samples"]):
        source = rgb.transpose(2, 0, 1) if mode == 0 else rgb
        for prefix, error, syntax in [("", 0, uid.JPEGLSLossless), ("lossy-", 2, uid.JPEGLSNearLossless)]:
            stream = jpeg_ls.encode_buffer(source.tobytes(), HEIGHT, WIDTH, 3, 8, error, mode)
            dicom(f"colour/{prefix}jpeg-ls-{name}.dcm", rgb, "RGB", syntax, [bytes(stream)])
    dicom("colour/lossy-jpeg.dcm", rgb, "YBR_FULL_422", uid.JPEGBaseline8Bit, [imagecodecs.jpeg8_encode(rgb, 95)])
    dicom("colour/jpeg-2000.dcm", rgb, "YBR_RCT", uid.JPEG2000Lossless, [(HERE / "colour/bare.j2k").read_bytes()])
    stream = imagecodecs.jpeg2k_encode(ycbcr, codecformat="j2k", mct=False, reversible=True)
    dicom("colour/lossy-ybr-jpeg-2000.dcm", rgb, "YBR_FULL", uid.JPEG2000Lossless, [stream])


def high_throughput_files(rgb: Array, grey: Array) -> None:
    """HTJ2K, from OpenJPH."""
    exact = imagecodecs.htj2k_encode(rgb, reversible=True)
    write("colour/high-throughput.j2k", exact)
    dicom("colour/high-throughput.dcm", rgb, "YBR_RCT", uid.HTJ2KLossless, [exact])
    dicom("colour/lossy-high-throughput.dcm", rgb, "YBR_ICT", uid.HTJ2K, [imagecodecs.htj2k_encode(rgb, 0.002)])
    twelve = (grey / 255 * 4095).round().astype(np.uint16)
    for name, samples in [("deep", twelve), ("signed", twelve.astype(np.int16) - 2048)]:
        stream = imagecodecs.htj2k_encode(samples, reversible=True)
        dicom(f"grey/{name}-high-throughput.dcm", samples, "MONOCHROME2", uid.HTJ2KLosslessRPCL, [stream])


def page_files(rgb: Array) -> None:
    """TIFFs of several pages. Each shows the colour twin, but for those named `raw-*`."""
    (folder := HERE / "pages").mkdir(exist_ok=True)
    planes, small, grey = rgb.transpose(2, 0, 1), rgb[::3, ::3], {"photometric": "minisblack", "compression": "zlib"}
    tifffile.imwrite(folder / "imagej.tif", planes, imagej=True, metadata={"axes": "CYX", "mode": "composite"})
    tables = [np.outer(colour, np.arange(256)).astype(np.uint8) for colour in np.eye(3)[::-1]]
    coloured = {"axes": "CYX", "Info": "a block before the tables", "LUTs": tables}
    for name, order in [("little", "<"), ("big", ">")]:
        tifffile.imwrite(folder / f"imagej-{name}.tif", planes[::-1], imagej=True, metadata=coloured, byteorder=order)
    stack = np.stack([planes, 255 - planes])
    tifffile.imwrite(folder / "stack-imagej.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    colours = {"axes": "CZYX", "Channel": {"Color": [0xFFFF, 0xFF00FF, -0xFFFF01]}, "UUID": "urn:uuid:0"}
    tifffile.imwrite(folder / "stack-ome.tif", stack.swapaxes(0, 1)[::-1], ome=True, metadata=colours, **grey)
    tifffile.imwrite(folder / "shaped.tif", planes.astype(np.uint16) * 257, metadata={"axes": "CYX"}, **grey)
    dng = [(50706, "B", 4, (1, 4, 0, 0))]
    for name, file, first, second in [
        ("thumbnail-marked", {}, {"subfiletype": 1}, {}),
        ("thumbnail-unmarked", {"byteorder": ">"}, {}, {}),
        ("thumbnail-above", {"bigtiff": True, "byteorder": ">"}, {"subfiletype": 1, "subifds": 1}, {}),
        ("raw-dng", {}, {"subfiletype": 1, "subifds": 1, "extratags": dng}, {"photometric": "cfa"}),
        ("raw-nef", {}, {"subfiletype": 1, "subifds": 1}, {"photometric": "cfa"}),
    ]:
        with tifffile.TiffWriter(folder / f"{name}.tif", **file) as writer:
            writer.write(small, metadata=None, **first)
            writer.write(rgb[..., 1] if second else rgb, metadata=None, **second)


def grey_files(grey: Array) -> None:
    """`grey` spans 0 to 255, so that stretching its deeper forms gives it back."""
    twelve = (grey / 255 * 4095).round().astype(np.uint16)
    signed = (twelve.astype(np.int16) - 2048).astype(np.int16)
    for name in ["twin.png", "binary.pgm", "plain.jp2"]:
        save(f"grey/{name}", grey)
    save("grey/as-rgb.png", Image.fromarray(grey).convert("RGB"))
    save("grey/lossy-plain.jpg", grey, quality=95)
    save("grey/twelve-in-sixteen.png", twelve)
    write("grey/twelve.pgm", f"P5 {WIDTH} {HEIGHT} 4095\n".encode() + twelve.astype(">u2").tobytes())
    write("grey/lossy-twelve.jpg", imagecodecs.jpeg8_encode(twelve, 95, bitspersample=12))
    tiff("grey/twelve-packed.tif", twelve, bitspersample=12)
    tiff("grey/sixteen-big-endian.tif", twelve, byteorder=">")
    tiff("grey/white-is-zero.tif", 4095 - twelve, photometric="miniswhite")
    tiff("grey/signed.tif", signed)
    tiff("grey/float.tif", (grey / 1000).astype(np.float32))
    tiff("grey/double.tif", grey - 100.5, compression="zlib")
    explicit = uid.ExplicitVRLittleEndian
    dicom("grey/monochrome1.dcm", twelve, "MONOCHROME1", explicit, (4095 - twelve).tobytes(), BitsStored=12)
    dicom("grey/overlay-bits.dcm", twelve, "MONOCHROME2", explicit, (twelve | 0x4000).tobytes(), BitsStored=12)
    dicom("grey/high-bit.dcm", twelve, "MONOCHROME2", explicit, (twelve << 4).tobytes(), BitsStored=12, HighBit=15)
    dicom("grey/float.dcm", grey.astype("f4"), "MONOCHROME2", explicit, grey.astype("f4").tobytes())
    dicom("grey/signed-big-endian.dcm", signed, "MONOCHROME2", uid.ExplicitVRBigEndian, signed.astype(">i2").tobytes())
    unextended = signed.view(np.uint16) & 0xFFF
    for name, syntax, stream in [
        ("jpeg-ls", uid.JPEGLSLossless, bytes(jpeg_ls.encode_buffer(unextended.tobytes(), HEIGHT, WIDTH, 1, 12))),
        ("jpeg", uid.JPEGLosslessSV1, imagecodecs.jpeg8_encode(unextended, lossless=True, bitspersample=12)),
        ("jpeg-2000", uid.JPEG2000Lossless, imagecodecs.jpeg2k_encode(signed, codecformat="j2k", reversible=True)),
    ]:
        dicom(f"grey/signed-{name}.dcm", signed, "MONOCHROME2", syntax, [stream], BitsStored=12)


def palette_files(rgb: Array) -> None:
    picture = Image.fromarray(rgb).quantize(16)
    indices, colours = np.asarray(picture), np.reshape(picture.getpalette() or [], (-1, 3))[:16].T.astype("<u2")
    save("palette/twin.png", picture.convert("RGB"))
    for name in ["indexed.png", "indexed.gif", "indexed.bmp", "indexed.tif"]:
        save(f"palette/{name}", picture)
    tables: dict[str, Any] = {}
    for name, table in zip(["Red", "Green", "Blue"], colours * 257, strict=True):
        tables[f"{name}PaletteColorLookupTableDescriptor"] = [16, 0, 16]
        tables[f"{name}PaletteColorLookupTableData"] = table.tobytes()
    dicom("palette/indexed.dcm", indices, "PALETTE COLOR", uid.ImplicitVRLittleEndian, indices.tobytes(), **tables)


def alpha_files(rgb: Array) -> None:
    rgba = np.dstack([rgb, np.full((HEIGHT, WIDTH), 255, np.uint8)])
    rgba[10:, 20:, 3] = 0
    for name in ["twin.png", "rgba.tif", "rgba.jp2", "rgba.webp"]:
        save(f"alpha/{name}", rgba, lossless=True)


def orientation_files(rgb: Array) -> None:
    turn = Image.Transpose
    undo = [turn.FLIP_LEFT_RIGHT, turn.ROTATE_180, turn.FLIP_TOP_BOTTOM, turn.TRANSPOSE]
    undo += [turn.ROTATE_90, turn.TRANSVERSE, turn.ROTATE_270]
    save("orientation/twin.png", rgb)
    for code, stored in enumerate([Image.fromarray(rgb), *map(Image.fromarray(rgb).transpose, undo)], start=1):
        exif = Image.Exif()
        exif[274] = code
        save(f"orientation/lossy-{code}.jpg", stored, exif=exif, quality=95)
        if code == 6:
            save("orientation/6.png", stored, exif=exif)
            save("orientation/6.webp", stored, exif=exif, lossless=True)
            tiff("orientation/6.tif", np.asarray(stored), extratags=[(274, "H", 1, code)])


def frame_files(grey: Array) -> None:
    """The twin is the second of three frames."""
    frames = np.stack([255 - grey, grey, grey // 2])
    first, *rest = map(Image.fromarray, frames)
    save("frames/twin.png", grey)
    for name in ["pages.tif", "animated.gif", "animated.png", "animated.webp"]:
        save(f"frames/{name}", first, save_all=True, append_images=rest, lossless=True)
    streams = []
    for frame in frames:
        Image.fromarray(frame).save(stream := io.BytesIO(), "JPEG", quality=95)
        streams.append(stream.getvalue())
    for name, syntax, pixels in [
        ("native", uid.ExplicitVRLittleEndian, frames.tobytes()),
        ("deflated", uid.DeflatedExplicitVRLittleEndian, frames.tobytes()),
        ("lossy-fragments", uid.JPEGBaseline8Bit, streams),
    ]:
        dicom(f"frames/{name}.dcm", grey, "MONOCHROME2", syntax, pixels, NumberOfFrames=3)


def main() -> None:
    rgb = colour_picture()
    green = rgb[..., 1].astype(float)
    grey = ((green - green.min()) / np.ptp(green) * 255).round().astype(np.uint8)
    for write_files in [colour_files, colour_dicom_files, palette_files, alpha_files, orientation_files]:
        write_files(rgb)
    high_throughput_files(rgb, grey)
    page_files(rgb)
    grey_files(grey)
    frame_files(grey)


if __name__ == "__main__":
    main()
