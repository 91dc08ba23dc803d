package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

class DiskShapedPurgeTests extends ShapedPurgeContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache: { enable: [disk], root: '%s' }\n".formatted(directory.resolve("cache"));
	}

}
