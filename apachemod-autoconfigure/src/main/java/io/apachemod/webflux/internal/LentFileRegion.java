package io.apachemod.webflux.internal;

import java.nio.channels.FileChannel;

import io.netty.channel.DefaultFileRegion;

/** A part of a file that somebody else keeps open. */
final class LentFileRegion extends DefaultFileRegion {

	LentFileRegion(FileChannel channel, long position, long count) {
		super(channel, position, count);
	}

	@Override
	protected void deallocate() {
		// Netty's own region would close the channel
	}

}
