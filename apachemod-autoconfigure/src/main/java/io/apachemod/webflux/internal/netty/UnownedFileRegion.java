package io.apachemod.webflux.internal.netty;

import java.nio.channels.FileChannel;

import io.netty.channel.DefaultFileRegion;

/** A part of a file that somebody else keeps open. */
final class UnownedFileRegion extends DefaultFileRegion {

	UnownedFileRegion(FileChannel channel, long position, long count) {
		super(channel, position, count);
	}

	@Override
	protected void deallocate() {
		// Netty's own region would close the channel
	}

}
