package io.apachemod.config.internal.scope;

import java.io.IOException;
import java.nio.file.Path;

import io.apachemod.config.InvalidConfigurationException;

/** What directories set for themselves, in their .htaccess files. */
public interface DirectoryOverrides {

	/**
	 * Merges a directory's file, if it may have one and has one.
	 * @throws InvalidConfigurationException if the file is broken
	 */
	MergedConfig apply(MergedConfig config, Path directory) throws IOException;

}
