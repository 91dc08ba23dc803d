package io.apachemod.mod.dbd;

import java.nio.file.Path;

class H2Tests extends DatabaseContract {

	@Override
	String url(Path directory) {
		return "r2dbc:h2:mem:///" + directory.getFileName() + "?options=DB_CLOSE_DELAY=-1";
	}

}
