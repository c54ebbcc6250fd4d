use anchor_lang::prelude::*;

#[event]
pub struct Deposited {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub amount: u64,
}

#[event]
pub struct Withdrawn {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub amount: u64,
    pub to: Pubkey,
    pub actor: Pubkey,
}

#[event]
pub struct Transferred {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub amount: u64,
    pub to: Pubkey,
    pub actor: Pubkey,
}

#[event]
pub struct OperatorApproved {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub limit: u64,
    pub max_lock_seconds: u32,
}

#[event]
pub struct OperatorRevoked {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
}

#[event]
pub struct Locked {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub lock_id: [u8; 32],
    pub amount: u64,
    pub deadline: u64,
}

#[event]
pub struct Unlocked {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub lock_id: [u8; 32],
    pub amount: u64,
}

#[event]
pub struct Settled {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub lock_id: [u8; 32],
    pub amount: u64,
    pub to: Pubkey,
}

#[event]
pub struct Released {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub lock_id: [u8; 32],
    pub amount: u64,
}

#[event]
pub struct SessionGranted {
    pub owner: Pubkey,
    pub token: Pubkey,
    pub session_key: Pubkey,
    pub limit: u64,
    pub expires_at: u64,
    pub actions: u8,
    pub recipients: Vec<Pubkey>,
}

#[event]
pub struct SessionRevoked {
    pub owner: Pubkey,
    pub session_key: Pubkey,
}
