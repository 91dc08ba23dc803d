package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

class MemoryShapedPurgeTests extends ShapedPurgeContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache.enable: [mem]\n";
	}

}
