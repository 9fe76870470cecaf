"""Egret's JSON, as its default unit commitment model reads it."""
