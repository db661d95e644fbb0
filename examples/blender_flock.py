"""Turns the PLY files of `sturnus render --save-birds` into flapping instances in Blender.

    blender --python blender_flock.py -- birds_000000.ply [camera.chan]

File number 0 is shown at the scene's first frame. Files that start at another number, by --first-frame,
are shown at their own numbers. They are read as the frame changes, so run the script again after
reopening the .blend, and turn on Render > Lock Interface.
"""

import glob
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Matrix

WINGSPAN = 0.54  # m
WING_ANGLES = np.linspace(-0.65, 0.91, 13)  # radians
Y_UP_TO_Z_UP = Matrix.Rotation(np.pi / 2, 4, "X")
BIRD = [("at", "<3f4"), ("velocity", "<3f4"), ("turn", "<4f4"), ("wing", "<2f4"), ("id", "<i4")]

# In wingspans, with the bill along +x and the back along +y.
BODY = [(0.29, 0, 0), (-0.2, 0, 0), (0.06, 0.05, 0), (0.06, 0, 0.06), (0.06, -0.06, 0), (0.06, 0, -0.06)]
TAIL = [(-0.1, 0, 0), (-0.27, 0, 0.06), (-0.27, 0, -0.06)]
WING = [(0.09, 0), (0.12, 0.21), (-0.13, 0.5), (-0.15, 0)]
FACES = [(tip, 2 + i, 2 + (i + 1) % 4) for tip in (0, 1) for i in range(4)]


def make_poses() -> Any:
    """A collection of one bird, with its wings at each of the angles."""
    poses = bpy.data.collections.new("Starling poses")
    plumage = bpy.data.materials.new("Plumage")
    plumage.diffuse_color = (0.02, 0.02, 0.025, 1)
    if plumage.node_tree:
        plumage.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = plumage.diffuse_color
    for index, angle in enumerate(WING_ANGLES):
        wings = [(x, out * np.sin(angle), side * out * np.cos(angle)) for side in (1, -1) for x, out in WING]
        mesh = bpy.data.meshes.new(f"Starling {index:02}")
        faces = [*FACES, (6, 7, 8), (9, 10, 11, 12), (13, 14, 15, 16)]
        mesh.from_pydata((WINGSPAN * np.array([*BODY, *TAIL, *wings])).tolist(), [], faces)
        mesh.materials.append(plumage)
        poses.objects.link(bpy.data.objects.new(mesh.name, mesh))
    return poses


def make_instancer() -> Any:
    """Geometry nodes that put the right pose on each point, turned by its rotation."""
    tree = bpy.data.node_groups.new("Starlings", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    poses, place = tree.nodes.new("GeometryNodeCollectionInfo"), tree.nodes.new("GeometryNodeInstanceOnPoints")
    poses.inputs["Collection"].default_value = make_poses()
    poses.inputs["Separate Children"].default_value = place.inputs["Pick Instance"].default_value = True
    tree.links.new(tree.nodes.new("NodeGroupInput").outputs[0], place.inputs["Points"])
    tree.links.new(poses.outputs[0], place.inputs["Instance"])
    tree.links.new(place.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    for name, kind, socket in (("turn", "QUATERNION", "Rotation"), ("pose", "INT", "Instance Index")):
        attribute = tree.nodes.new("GeometryNodeInputNamedAttribute")
        attribute.data_type, attribute.inputs["Name"].default_value = kind, name
        tree.links.new(attribute.outputs["Attribute"], place.inputs[socket])
    return tree


def read_birds(path: Path) -> Any:
    """The birds that are in the air. Where some arrive or land, those have the status 1."""
    header, body = path.read_bytes().split(b"end_header\n", 1)
    if b"property int status" not in header:
        return np.frombuffer(body, BIRD)
    birds = np.frombuffer(body, [*BIRD, ("status", "<i4")])
    return birds[birds["status"] == 1]


def load_birds(mesh: Any, path: Path) -> None:
    mesh.clear_geometry()
    if not path.exists():
        return
    birds = read_birds(path)
    poses = np.abs(birds["wing"][:, 1:] - WING_ANGLES).argmin(axis=1).astype(np.int32)
    mesh.vertices.add(len(birds))
    mesh.vertices.foreach_set("co", birds["at"].ravel())
    mesh.attributes.new("turn", "QUATERNION", "POINT").data.foreach_set("value", birds["turn"].ravel())
    mesh.attributes.new("pose", "INT", "POINT").data.foreach_set("value", poses)
    mesh.update()


def add_flock(any_frame: Path) -> None:
    scene, stem = bpy.context.scene, any_frame.stem.rsplit("_", 1)[0]
    numbers = sorted(
        int(path.stem.rsplit("_", 1)[1]) for path in any_frame.parent.glob(f"{glob.escape(stem)}_[0-9]*.ply")
    )
    if numbers[0] > 0:
        scene.frame_start, scene.frame_end, scene.frame_current = numbers[0], numbers[-1], numbers[0]
    flock = bpy.data.objects.new(stem, bpy.data.meshes.new(stem))
    flock.matrix_world = Y_UP_TO_Z_UP
    flock.modifiers.new("Starlings", "NODES").node_group = make_instancer()
    scene.collection.objects.link(flock)

    def show_frame(*_: Any) -> None:
        number = scene.frame_current - (0 if numbers[0] > 0 else scene.frame_start)
        load_birds(flock.data, any_frame.with_name(f"{stem}_{number:06}.ply"))

    bpy.app.handlers.frame_change_pre.append(show_frame)
    show_frame()


def add_camera(chan: Path) -> None:
    scene = bpy.context.scene
    scene.camera = camera = bpy.data.objects.new(chan.stem, bpy.data.cameras.new(chan.stem))
    scene.collection.objects.link(camera)
    camera.data.sensor_fit, camera.data.clip_end = "VERTICAL", 1e5
    for frame, line in enumerate(np.loadtxt(chan, ndmin=2), scene.frame_start):
        turn = Euler(np.radians(line[4:7]), "XYZ").to_matrix().to_4x4()
        camera.matrix_world = Y_UP_TO_Z_UP @ Matrix.Translation(line[1:4]) @ turn
        camera.data.angle_y = np.radians(line[7])
        for owner, key in ((camera, "location"), (camera, "rotation_euler"), (camera.data, "lens")):
            owner.keyframe_insert(key, frame=frame)


if __name__ == "__main__":
    paths = [Path(word).resolve() for word in sys.argv[sys.argv.index("--") + 1 :]] if "--" in sys.argv else []
    if not paths or not all(path.exists() for path in paths):
        sys.exit("Usage: blender --python blender_flock.py -- birds_000000.ply [camera.chan]")
    add_flock(paths[0])
    if len(paths) > 1:
        add_camera(paths[1])
