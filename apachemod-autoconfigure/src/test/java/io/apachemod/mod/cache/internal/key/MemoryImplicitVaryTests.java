package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

class MemoryImplicitVaryTests extends ImplicitVaryContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache.enable: [mem]";
	}

}
