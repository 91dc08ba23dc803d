package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

class DiskImplicitVaryTests extends ImplicitVaryContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache: { enable: [disk], min-file-size: 0, root: \"" + directory + "\" }";
	}

}
